"""Blocks on arcs: the variables, the cost, visits and the fleet."""

from collections.abc import Callable
from itertools import product

import numpy as np
from pyomo.core import Objective, quicksum

from ..problem.crisp import CrispProblem, at_latest, hastened, padded
from ..problem.errors import Stopped
from ..problem.screening import least_routes, time_ranges
from .layout import Assignment, Key, Layout


def define_arcs(m: Layout, per_vehicle: bool) -> None:
    """x[i, j, k, t]. An unlimited kind has a vehicle for each customer, which cuts off no plan."""
    p = m.problem
    m.per_vehicle = per_vehicle
    carriers = [(v, n) for v in p.kinds for n in range(p.count[v] if per_vehicle else min(1, p.count[v]))]
    m.kind_of = [v for v, _ in carriers]
    m.labels["k"] = [f"{p.vehicle_ids[v]}#{n + 1}" if per_vehicle else p.vehicle_ids[v] for v, n in carriers]
    for t, v in product(p.periods, set(m.kind_of)):
        if m.should_stop():
            raise Stopped
        own = [k for k in m.carriers if m.kind_of[k] == v]
        for i, j in np.argwhere(_possible_arcs(p, t, v, m.strengthen)).tolist():
            # Under symmetry breaking the n-th vehicle of a kind serves none of the first n - 1 customers.
            lowest = min(node for node in (i, j) if node in p.customers) - len(p.depots)
            m.arcs[i, j, t] += own[: lowest + 1] if m.strengthen else own
    keys = [(i, j, k, t) for (i, j, t), own in m.arcs.items() for k in own]
    m.x = m.variables("x", "nnkt", keys, lambda plan: {(*arc, k, r.period): 1 for r, k in plan for arc in r.arcs})

    optional = [(c, t) for t in p.periods for c in p.customers if not p.required[t, c]]
    m.skip = m.variables("unserved", "nt", optional, lambda plan: _left_out(optional, plan))


def _left_out(optional: list[tuple[int, int]], plan: Assignment) -> dict[Key, float]:
    return dict.fromkeys(set(optional) - {(c, r.period) for r, _ in plan for c in r.stops}, 1)


def _possible_arcs(p: CrispProblem, t: int, v: int, prune: bool) -> np.ndarray:
    depots = len(p.depots)
    possible = ~np.eye(len(p.nodes), dtype=bool)
    possible[:depots, :depots] = False
    if prune:
        delivery, pickup = p.delivery[t], p.pickup[t]
        loads = [delivery[:, None] + delivery, pickup[:, None] + pickup, pickup[:, None] + delivery]
        possible &= np.maximum.reduce(loads) <= padded(padded(p.capacity[v]))
        if p.is_timed:
            earliest, latest = time_ranges(p, t, v)
            possible &= earliest[:, None] + hastened(p.service[v][:, None] + p.travel_time(v)) <= at_latest(latest)
    return possible


def minimise_cost(m: Layout) -> None:
    """Opening, fixed, distance and shortage costs."""
    p = m.problem

    def arc_cost(i: int, j: int, v: int) -> float:
        return float(p.distance_cost[v] * p.distance[i, j] + (p.fixed_cost[v] if i in p.depots else 0.0))

    m.model.cost = Objective(
        expr=quicksum(float(p.opening_cost[d]) * y for (d,), y in m.y.items())
        + quicksum(arc_cost(i, j, m.kind_of[k]) * x for (i, j, k, _), x in m.x.items())
        + quicksum(float(p.shortage[t, c]) * skip for (c, t), skip in m.skip.items())
    )
    m.cost = m.model.cost.expr


def visit_each_customer_once(m: Layout) -> None:
    visits = product(m.problem.customers, m.problem.periods)
    m.rows("visit_once", "nt", (((c, t), m.entering(c, t) == m.served(c, t)) for c, t in visits))


def leave_as_entered(m: Layout) -> None:
    """Each carrier leaves every place as often as it enters it, so a route keeps its vehicle."""
    keys = product(m.problem.nodes, m.carriers, m.problem.periods)
    m.rows("balance", "nkt", (((i, k, t), m.entering(i, t, k) == m.leaving(i, t, k)) for i, k, t in keys))


def limit_fleet(m: Layout) -> None:
    """One route for each vehicle, or `count` for each kind."""
    p = m.problem
    most = [1 if m.per_vehicle else int(p.count[v]) for v in m.kind_of]
    keys = [(k, t) for k in m.carriers for t in p.periods if m.per_vehicle or most[k] < len(p.customers)]
    m.rows("fleet", "kt", (((k, t), m.between(p.depots, p.customers, t, [k]) <= most[k]) for k, t in keys))
    if m.strengthen:
        starts = [m.between(p.depots, p.customers, t, m.carriers) for t in p.periods]
        m.rows("least_routes", "t", (((t,), starts[t] >= least_routes(p, t)) for t in p.periods))


def forbid_loops(m: Layout, applies: Callable[[int, int], bool] = lambda customer, period: True) -> None:
    """Miller-Tucker-Zemlin order over all carriers at once, lifted (Desrochers and Laporte 1991) if strengthened."""
    p = m.problem
    members = [[c for c in p.customers if applies(c, t)] for t in p.periods]

    def positions(plan: Assignment) -> dict[Key, float]:
        orders = [(r.period, [c for c in r.stops if applies(c, r.period)]) for r, _ in plan]
        return {(c, t): position for t, order in orders for position, c in enumerate(order)}

    keys = [(c, t) for t in p.periods for c in members[t]]
    order = m.variables("order", "nt", keys, positions, lambda _, t: (0, len(members[t]) - 1))

    def row(i: int, j: int, t: int) -> object:
        size = len(members[t])
        lift = (size - 2) * m.use(j, i, t) if m.strengthen else 0
        return order[i, t] - order[j, t] + size * m.use(i, j, t) + lift <= size - 1

    m.rows("no_loop", "nnt", (((i, j, t), row(i, j, t)) for i, j, t in m.arcs if (i, t) in order and (j, t) in order))
