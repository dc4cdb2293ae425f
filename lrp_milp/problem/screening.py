"""Quick necessary conditions: reasons why an instance plainly has no plan, and what every plan must have."""

import numpy as np

from .crisp import CrispProblem, padded
from .crowding import crowding
from .instance import Instance
from .limits import SUMMING_ROOM
from .shut_out import ShutOut


def plain_infeasibility(problem: CrispProblem, instance: Instance) -> str | None:
    """A reason that proves that there is no plan, if there is a simple one. The instance lends its words."""
    if not problem.required.any():
        return None
    if not (problem.count > 0).any():
        return "Every vehicle has count 0, but some customers must be visited."
    if not (problem.max_routes > 0).any() or problem.max_depots == 0:
        ties = " See the vehicles' depots." * (not problem.access.by_kind[: len(problem.depots)].all())
        return f"No depot may send a route, but some customers must be visited.{ties}"
    shut_out = ShutOut(problem, instance)
    for period in problem.periods:
        reason = _too_large(problem, period) or _too_little_room(problem, period)
        reason = reason or shut_out.reason(period) or crowding(problem, instance, period, _most_routes(problem))
        if reason := reason or _too_few_routes(problem, period):
            return (f"Period {period + 1}: " if len(problem.periods) > 1 else "") + reason
    return None


def least_routes(problem: CrispProblem, period: int, customers: np.ndarray | None = None) -> int:
    """How many routes the required visits among these customers need, at least."""
    required = np.flatnonzero(problem.required[period])
    if customers is not None:
        required = customers[problem.required[period, customers]]
    return max(min(1, len(required)), *_routes_needed(problem, period, required))


def _routes_needed(problem: CrispProblem, period: int, nodes: np.ndarray) -> list[int]:
    """By each of the problem's measures."""
    amounts, limits = problem.measures
    fleets = limits.repeat(np.minimum(problem.count, len(nodes)), axis=1)
    return list(map(_fewest, fleets, amounts[:, period, nodes].sum(axis=1)))


def least_depots(problem: CrispProblem) -> int:
    """How many depots every plan opens, at least."""
    fewest = max(int(problem.required.any()), int(problem.forced_open.sum()))
    usable = problem.max_routes > 0
    for period in problem.periods:
        by_load = _fewest(problem.depot_capacity[usable], depot_need(problem, period))
        fewest = max(fewest, by_load, _fewest(problem.max_routes[usable], least_routes(problem, period)))
    return fewest


def depot_need(problem: CrispProblem, period: int) -> float:
    """The depot capacity that the required visits of a period take."""
    required = problem.required[period]
    return float(max(problem.depot_delivery[period, required].sum(), problem.depot_pickup[period, required].sum()))


def _fewest(sizes: np.ndarray, total: float) -> int:
    if total <= 0:
        return 0
    return int(np.searchsorted(padded(np.cumsum(np.sort(sizes)[::-1])), total * SUMMING_ROOM)) + 1


def _too_large(problem: CrispProblem, period: int) -> str | None:
    kind = int(np.argmax(np.where(problem.count > 0, problem.capacity, -1)))
    depot = int(np.argmax(np.where(problem.max_routes > 0, problem.depot_capacity, -1)))
    vehicle = ("vehicle", problem.vehicle_ids[kind], problem.capacity[kind])
    site = ("depot", problem.depot_ids[depot], problem.depot_capacity[depot])
    for field, amounts, (what, name, room) in (
        ("delivery", problem.delivery, vehicle),
        ("pickup", problem.pickup, vehicle),
        ("delivery", problem.depot_delivery, site),
        ("pickup", problem.depot_pickup, site),
    ):
        for node in np.flatnonzero(problem.required[period] & (amounts[period] * SUMMING_ROOM > padded(room))):
            return (
                f'The {field} {amounts[period, node]:.10g} of "{problem.node_ids[node]}" exceeds the largest {what} '
                f"({name}, {room:.10g}). Add a larger {what}, or give the customer a shortage_cost."
            )
    return None


def _too_little_room(problem: CrispProblem, period: int) -> str | None:
    need = depot_need(problem, period)
    room = np.sort(problem.depot_capacity[problem.max_routes > 0])[::-1][: problem.max_depots].sum()
    if need * SUMMING_ROOM > padded(room):
        return (
            f"The customers need a depot capacity of {need:.10g}, but the depots that may open hold {room:.10g}. "
            "Add depot capacity, or give customers a shortage_cost."
        )
    return None


def _most_routes(problem: CrispProblem) -> int:
    return int(min(problem.count.sum(), np.sort(problem.max_routes)[::-1][: problem.max_depots].sum()))


def _too_few_routes(problem: CrispProblem, period: int) -> str | None:
    routes, required = _most_routes(problem), np.flatnonzero(problem.required[period])
    by_delivery, by_pickup, *by_sums = _routes_needed(problem, period, required)
    fitting = f"do not fit on the {routes} route(s) that count and max_routes allow."
    if max(by_delivery, by_pickup, min(1, len(required))) > routes:
        total = (problem.delivery if by_delivery > routes else problem.pickup)[period, required].sum()
        way_out = "Allow more routes, or give customers a shortage_cost."
        return f"The customers' amounts, {total:.10g} in all, {fitting} {way_out}"
    for field, name, need in zip(problem.sums.fields, problem.sums.names, by_sums, strict=True):
        if need > routes:
            what = name if field == "max_stops" else f"loads of {name}"
            return (
                f"The customers' {what} {fitting} Raise {field}, allow more routes, or give customers a shortage_cost."
            )
    return None
