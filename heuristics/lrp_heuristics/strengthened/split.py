"""Cutting a list of visits into routes at the least cost, as a shortest path (Beasley 1983; Prins 2004)."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import as_int, entry, inline
from ..plans.measures import excess_of, travel
from ..problem import Problem

_MOST_LOAD = 1.3  # capacities, beyond which a route is not lengthened
LEFT_OUT = -1


class Cuts(NamedTuple):
    """For each length of the list: its least cost, where its last route starts, and that route's kind or LEFT_OUT."""

    cost: np.ndarray
    start: np.ndarray
    kind: np.ndarray


@inline
def offer(cuts: Cuts, start: int, end: int, kind: int, cost: float) -> None:
    if cuts.cost[start] + cost < cuts.cost[end]:
        cuts.cost[end], cuts.start[end], cuts.kind[end] = cuts.cost[start] + cost, start, kind


@inline
def offer_routes(
    p: Problem, order: np.ndarray, start: int, depot: int, kind: int, prices: np.ndarray, cuts: Cuts
) -> None:
    vehicle, period, node = p.kinds[kind], p.jobs[order[start]].period, depot
    length, peak, pickup, warp, time = 0.0, 0.0, 0.0, 0.0, p.depots[depot].opens
    for end in range(start, len(order)):
        job = p.jobs[order[end]]
        pickup += job.pickup
        peak = max(peak + job.delivery, pickup)
        if end > start and (job.period != period or peak > _MOST_LOAD * vehicle.capacity or warp > 0):
            return
        length += p.matrices[0, node, job.node]
        late = 0.0
        if p.timed:
            time += travel(p, kind, node, job.node)
            warp += max(0.0, time - job.closes)
            time = max(job.opens, min(time, job.closes)) + p.service[kind, job.node]
            warp += max(0.0, time - p.deadline[period, depot, kind])
            late = warp + max(0.0, time + travel(p, kind, job.node, depot) - p.deadline[period, depot, kind])
        node = as_int(job.node)
        cost = vehicle.fixed_cost + vehicle.distance_cost * (length + p.matrices[0, node, depot])
        offer(cuts, start, end + 1, kind, cost + prices[0] * excess_of(peak, vehicle.capacity) + prices[1] * late)


@entry
def split(p: Problem, order: np.ndarray, homes: np.ndarray, prices: np.ndarray, cuts: Cuts) -> None:
    """A route has the home of its first job. Limits across routes are left to the repair."""
    for end in range(len(order) + 1):
        cuts.cost[end], cuts.start[end], cuts.kind[end] = math.inf if end else 0.0, end - 1, LEFT_OUT
    for start in range(len(order)):
        offer(cuts, start, start + 1, LEFT_OUT, p.jobs[order[start]].shortage)
        for kind in range(len(p.kinds)):
            if p.kinds[kind].count > 0:
                offer_routes(p, order, start, homes[order[start]], kind, prices, cuts)
