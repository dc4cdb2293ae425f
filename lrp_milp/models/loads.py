"""Blocks on what vehicles carry."""

from collections import Counter
from itertools import accumulate, product

import numpy as np
from pyomo.core import NonNegativeIntegers, quicksum

from ..problem.crisp import CrispProblem
from .layout import Assignment, Expression, Key, Layout, unit_for
from .routing import forbid_loops

# Below this share of a vehicle, an amount could go round a loop within a solver's tolerances.
_NEGLIGIBLE = 1e-4
# For each arc, group of kinds and period: the arc variables, each with its kind.
ArcUse = dict[Key, list[tuple[int, Expression]]]


def scaled_loads(p: CrispProblem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Deliveries, pickups and capacities in a unit that suits a solver. What is far too large is cut to size."""
    capacity = np.minimum(p.capacity, (p.delivery + p.pickup).sum(axis=1).max())
    unit = unit_for(capacity.max())
    too_large = 2 * capacity.max() / unit + 1
    return np.minimum(p.delivery / unit, too_large), np.minimum(p.pickup / unit, too_large), capacity / unit


def conserve_load_flows(m: Layout) -> None:
    """What is still to deliver falls along a route, what has been picked up grows, and together they fit.

    Strengthened, each kind of vehicle has flows of its own, so that no load can change vehicles in the relaxation.
    """
    p = m.problem
    delivery, pickup, capacity = scaled_loads(p)
    groups = [[v] for v in p.kinds] if m.strengthen else [list(p.kinds)]
    m.labels["g"] = p.vehicle_ids if m.strengthen else ["any"]
    use: ArcUse = {
        (i, j, g, t): [(m.kind_of[k], m.x[i, j, k, t]) for k in own]
        for (i, j, t), carriers in m.arcs.items()
        for g, kinds in enumerate(groups)
        if (own := [k for k in carriers if m.kind_of[k] in kinds])
    }
    flows = [
        _commodity(m, name, amounts, use, outbound)
        for name, amounts, outbound in (("to_deliver", delivery, True), ("picked_up", pickup, False))
        if amounts.any()
    ]

    def fits(i: int, j: int, g: int, t: int) -> Expression:
        # The load changes by this much at either end of the arc, and must fit there too.
        margin = max(0.0, delivery[t, i] - pickup[t, i], pickup[t, j] - delivery[t, j]) if m.strengthen else 0.0
        room = quicksum(float(capacity[v] - margin) * x for v, x in use[i, j, g, t])
        return quicksum(flow.get((i, j, g, t), 0) for flow in flows) <= room

    if len(flows) > 1:
        m.rows("capacity", "nngt", ((arc, fits(*arc)) for arc in use))
    forbid_loops(m, lambda c, t: max(delivery[t, c], pickup[t, c]) <= _NEGLIGIBLE * capacity.max())


def _commodity(m: Layout, name: str, amounts: np.ndarray, use: ArcUse, outbound: bool) -> dict[Key, Expression]:
    """Deliveries flow out from the depots. Pickups are their mirror image: the same rows on reversed arcs."""
    p, amount, capacity = m.problem, amounts.tolist(), scaled_loads(m.problem)[2].tolist()
    groups = range(len(m.labels["g"]))

    def along(near: int, far: int, g: int, t: int) -> Key:
        return (near, far, g, t) if outbound else (far, near, g, t)

    def carried(plan: Assignment) -> dict[Key, float]:
        values = {}
        for (t, depot, kind, stops), _ in plan:
            inward = [*(stops[::-1] if outbound else stops), depot]
            for far, near, load in zip(inward, inward[1:], accumulate(amount[t][c] for c in inward), strict=False):
                values[along(near, far, kind if m.strengthen else 0, t)] = load
        return values

    arcs = [arc for arc in use if along(*arc)[1] in p.customers]
    flow = m.variables(name, "nngt", arcs, carried, lambda *_: (0, max(capacity)))

    def net_inflow(node: int, g: int, t: int) -> Expression:
        return quicksum(flow.get(along(i, node, g, t), 0) - flow.get(along(node, i, g, t), 0) for i in p.nodes)

    def balance(c: int, g: int, t: int) -> Expression:
        return net_inflow(c, g, t) == amount[t][c] * quicksum(x for i in p.nodes for _, x in use.get((i, c, g, t), ()))

    def at_depot(d: int, t: int) -> Expression:
        assigned = quicksum(amount[t][c] * m.z[c, d, t] for c in p.customers)
        return assigned + quicksum(net_inflow(d, g, t) for g in groups) == 0

    def at_most(arc: Key) -> Expression:
        near, _, _, t = along(*arc)
        return flow[arc] <= quicksum((capacity[v] - amount[t][near]) * x for v, x in use[arc])

    def at_least(arc: Key) -> Expression:
        _, far, _, t = along(*arc)
        return flow[arc] >= amount[t][far] * quicksum(x for _, x in use[arc])

    m.rows(f"{name}_balance", "ngt", ((key, balance(*key)) for key in product(p.customers, groups, p.periods)))
    m.rows(f"{name}_at_depot", "nt", ((key, at_depot(*key)) for key in product(p.depots, p.periods)))
    m.rows(f"{name}_at_most", "nngt", ((arc, at_most(arc)) for arc in arcs))
    m.rows(f"{name}_at_least", "nngt", ((arc, at_least(arc)) for arc in arcs))
    return flow


def pack_each_carrier(m: Layout) -> None:
    """Who rides with whom, and from where, in variables of its own: they give a solver knapsacks and good branches."""
    p = m.problem
    if len(m.carriers) < 2 and not m.skip:
        return
    delivery, pickup, capacity = scaled_loads(p)
    seats, homes = (list(product(nodes, m.carriers, p.periods)) for nodes in (p.customers, p.depots))
    rides = m.variables("rides", "nkt", seats, lambda plan: {(c, k, r.period): 1 for r, k in plan for c in r.stops})
    sent = m.variables(
        "sent",
        "nkt",
        homes,
        lambda plan: Counter((r.depot, k, r.period) for r, k in plan),
        lambda d, k, _: (0, 1 if m.per_vehicle else p.count[m.kind_of[k]]),
    )
    m.rides = rides
    for variable in sent.values():
        variable.domain = NonNegativeIntegers
    m.rows("rides_with", "nkt", (((c, k, t), rides[c, k, t] == m.entering(c, t, k)) for c, k, t in seats))
    m.rows("sent_from", "nkt", (((d, k, t), sent[d, k, t] == m.leaving(d, t, k)) for d, k, t in homes))
    m.rows("sent_if_open", "nkt", ((key, sent[key] <= sent[key].ub * m.y[key[0],]) for key in homes))
    routes = {(k, t): quicksum(sent[d, k, t] for d in p.depots) for k in m.carriers for t in p.periods}
    m.rows("rides_if_sent", "nkt", ((key, rides[key] <= routes[key[1:]]) for key in seats))

    def fits(amounts: np.ndarray, k: int, t: int) -> Expression:
        load = quicksum(float(amounts[t, c]) * rides[c, k, t] for c in p.customers)
        return load <= float(capacity[m.kind_of[k]]) * routes[k, t]

    for name, amounts in (("deliveries_fit", delivery), ("pickups_fit", pickup)):
        m.rows(name, "kt", ((key, fits(amounts, *key)) for key in routes if amounts.any()))
