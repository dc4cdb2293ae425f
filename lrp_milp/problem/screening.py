"""Quick necessary conditions: reasons why an instance plainly has no plan, and what every plan must have."""

import math

import numpy as np

from .clock_words import duration_words, time_words
from .crisp import CrispProblem, at_latest, hastened, padded
from .instance import Instance

# Sums here run in another order than the checker's, so a proof leaves extra room.
_ROUNDING = 1 - 1e-12


def plain_infeasibility(problem: CrispProblem, instance: Instance) -> str | None:
    """A reason that proves that there is no plan, if there is a simple one. The instance lends its words."""
    if not problem.required.any():
        return None
    if not (problem.count > 0).any():
        return "Every vehicle has count 0, but some customers must be visited."
    if not (problem.max_routes > 0).any() or problem.max_depots == 0:
        return "No depot may send a route, but some customers must be visited."
    for period in problem.periods:
        reason = _too_large(problem, period) or _too_little_room(problem, period)
        if reason := reason or _unreachable(problem, period, instance):
            return (f"Period {period + 1}: " if len(problem.periods) > 1 else "") + reason
    return None


def least_routes(problem: CrispProblem, period: int, customers: np.ndarray | None = None) -> int:
    """How many routes the required visits among these customers need, at least."""
    required = np.flatnonzero(problem.required[period])
    if customers is not None:
        required = customers[problem.required[period, customers]]
    load = max(problem.delivery[period, required].sum(), problem.pickup[period, required].sum())
    vehicles = np.repeat(problem.capacity, np.minimum(problem.count, len(required)))
    return max(min(1, len(required)), _fewest(vehicles, load))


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
    return int(np.searchsorted(padded(np.cumsum(np.sort(sizes)[::-1])), total * _ROUNDING)) + 1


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
        for node in np.flatnonzero(problem.required[period] & (amounts[period] * _ROUNDING > padded(room))):
            return (
                f'The {field} {amounts[period, node]:.10g} of "{problem.node_ids[node]}" exceeds the largest {what} '
                f"({name}, {room:.10g}). Add a larger {what}, or give the customer a shortage_cost."
            )
    return None


def _too_little_room(problem: CrispProblem, period: int) -> str | None:
    need = depot_need(problem, period)
    room = np.sort(problem.depot_capacity[problem.max_routes > 0])[::-1][: problem.max_depots].sum()
    if need * _ROUNDING > padded(room):
        return (
            f"The customers need a depot capacity of {need:.10g}, but the depots that may open hold {room:.10g}. "
            "Add depot capacity, or give customers a shortage_cost."
        )
    routes = min(problem.count.sum(), np.sort(problem.max_routes)[::-1][: problem.max_depots].sum())
    if least_routes(problem, period) > routes:
        return (
            f"The customers' amounts do not fit on the {routes} route(s) that count and max_routes allow. "
            "Allow more routes, or give customers a shortage_cost."
        )
    return None


def _unreachable(problem: CrispProblem, period: int, instance: Instance) -> str | None:
    if not problem.is_timed:
        return None
    reachable = ~problem.required[period]
    for kind in np.flatnonzero(problem.count > 0).tolist():
        if not reachable.all():
            earliest, latest = time_ranges(problem, period, kind)
            reachable = reachable | (earliest * _ROUNDING <= latest)
    for node in np.flatnonzero(~reachable).tolist():
        facts = _times_of(instance, problem, period, node)
        return (
            f'No vehicle can serve "{problem.node_ids[node]}" in time and return to a depot: {facts}. '
            "Widen its window, change the depots' hours, allow longer routes, or give it a shortage_cost."
        )
    return None


def _times_of(instance: Instance, problem: CrispProblem, period: int, node: int) -> str:
    def span(times: list[float]) -> str:
        return " to ".join(dict.fromkeys(time_words(instance, time) for time in (min(times), max(times))))

    hours = [
        depot.window or (0.0, math.inf) for depot, most in zip(instance.depots, problem.max_routes, strict=True) if most
    ]
    facts = [f"vehicles leave at {span([opens for opens, _ in hours])}"]
    if window := instance.places[node].window:
        facts.append(
            f"its window is {span(list(window))}" if window[1] < math.inf else f"it opens at {span([window[0]])}"
        )
    if (longest := problem.max_duration[period, problem.count > 0].max()) < math.inf:
        facts.append(f"a route may last {duration_words(instance, longest)} from leaving")
    if (last := max(closes for _, closes in hours)) < math.inf:
        facts.append(f"the last depot closes at {span([last])}")
    return ", ".join(facts)


def time_ranges(problem: CrispProblem, period: int, kind: int) -> tuple[np.ndarray, np.ndarray]:
    """[node]: the earliest and latest start of service on any route of this kind.

    Both come from shortest paths, because a detour through other customers may be faster than the direct leg.
    """
    matrix = problem.matrices[problem.time_matrix[kind]]
    pace, service = hastened(problem.pace[kind]), hastened(problem.service[kind])
    depots, usable = len(problem.depots), problem.max_routes > 0
    earliest, latest = np.full(len(matrix), math.inf), np.full(len(matrix), -math.inf)
    earliest[:depots] = np.where(usable, problem.opens[:depots], math.inf)
    latest[:depots] = np.where(usable, at_latest(problem.deadline[period, :, kind]), -math.inf)
    closes, is_customer = at_latest(problem.closes), np.arange(len(matrix)) >= depots
    ahead, behind = np.ones(len(matrix), dtype=bool), np.ones(len(matrix), dtype=bool)
    for _ in problem.nodes:
        node = int(np.argmin(np.where(ahead, earliest, math.inf)))
        ahead[node] = False
        start = np.maximum(problem.opens, earliest[node] + service[node] + pace * matrix[node])
        np.minimum(earliest, start, out=earliest, where=is_customer)
        node = int(np.argmax(np.where(behind, latest, -math.inf)))
        behind[node] = False
        start = np.minimum(closes, latest[node] - pace * matrix[:, node] - service)
        np.maximum(latest, start, out=latest, where=is_customer)
    return earliest, latest
