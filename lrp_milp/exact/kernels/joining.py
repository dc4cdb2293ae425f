"""Whole routes from a forward and a backward label."""

import math

import numpy as np

from lrp_heuristics.jit import as_index, as_int, entry, inline, kernel
from lrp_heuristics.limits.windows import is_in_time, start_of_service

from .labels import (
    BUCKETS,
    TIME,
    WEIGHT,
    Graph,
    Horizon,
    Labels,
    bucket,
    is_beyond,
    memory_at,
    penalties,
    surcharge,
    tick,
)
from .resources import fit_together
from .subsets import completed


@inline
def may_join(g: Graph, ahead: Labels, at: int, behind: Labels, node: int, limit: float) -> bool:
    label = ahead.labels[at]
    base = label.cost + g.cost[node, label.node]
    if base + behind.least[WEIGHT, node, bucket(g, g.most_weight - label.weight)] >= limit:
        return False
    if g.ticks == 0:
        return True
    return base + behind.least[TIME, node, tick(g, g.dusk - (label.time + g.leg[node, label.node]))] < limit


@kernel
def join(g: Graph, ahead: Labels, at: int, behind: Labels, node: int, limit: float, enough: float) -> tuple[float, int]:
    """The cheapest route below the limit that goes on to the node, or the first below `enough`, and its second half."""
    head, best = ahead.labels[at], -1
    memory = memory_at(g, head.node, head.memory, node)
    if memory < 0:
        return limit, best
    base, leg, room = head.cost + g.cost[node, head.node], g.leg[node, head.node], g.most_weight - head.weight
    floor = base + g.least_surcharge[bucket(g, head.weight)]
    for level in range(behind.top[node, bucket(g, room)], -1, -1):
        block = behind.blocks[level, node]
        if floor + block.cheapest_so_far >= limit:
            break
        if block.lightest > room or not is_in_time(head.time, leg, block.earliest) or base + block.cheapest >= limit:
            continue
        least = base + g.least_surcharge[as_index(bucket(g, head.weight + block.lightest))]
        for other in range(block.start, block.end):
            tail = behind.labels[other]
            if least + tail.cost >= limit:
                break
            if memory & tail.memory or not fit_together(g, head, leg, tail):
                continue
            cost = base + tail.cost + surcharge(g, head.weight + tail.weight)
            for word in range(g.members.shape[1]):
                state = ahead.cuts[at, word] & g.remembered[node, head.node, word]
                cost += penalties(g, word, completed(state, behind.cuts[other, word]))
            if cost < limit:
                limit, best = cost, other
                if cost < enough:
                    return limit, best
    return limit, best


@entry
def best_routes(
    g: Graph, ahead: Labels, behind: Labels, middle: Horizon, costs: np.ndarray, halves: np.ndarray
) -> None:
    """For each node, the cheapest routes below `costs` that pass the middle, or end, right after it."""
    depot, last = len(g.places) - 1, costs.shape[1] - 1
    for at in range(ahead.size[0]):
        label = ahead.labels[at]
        if is_beyond(middle, label.weight, label.time) or ahead.halt[0]:
            continue
        own = label.node
        for node in behind.sources[own]:
            if node < 0:
                break
            time = start_of_service(label.time, g.leg[node, own], g.places[node].opens)
            if node < depot and not is_beyond(middle, label.weight + g.places[node].weight, time):
                continue
            if may_join(g, ahead, at, behind, node, costs[own, last]):
                cost, other = join(g, ahead, at, behind, as_int(node), costs[own, last], -math.inf)
                if other >= 0:
                    rank = last
                    while rank > 0 and costs[own, rank - 1] > cost:
                        costs[own, rank] = costs[own, rank - 1]
                        halves[own, rank, 0], halves[own, rank, 1] = halves[own, rank - 1, 0], halves[own, rank - 1, 1]
                        rank -= 1
                    costs[own, rank], halves[own, rank, 0], halves[own, rank, 1] = cost, at, other


@entry
def mark_useful_arcs(g: Graph, ahead: Labels, behind: Labels, gap: float, useful: np.ndarray) -> None:
    """useful[to, from]: whether a route with a reduced cost below the gap takes the arc."""
    for at in range(ahead.size[0]):
        own = ahead.labels[at].node
        for node in behind.sources[own]:
            if node < 0 or ahead.halt[0]:
                break
            if not useful[node, own] and may_join(g, ahead, at, behind, node, gap):
                useful[node, own] = join(g, ahead, at, behind, as_int(node), gap, gap)[1] >= 0


@entry
def set_ceilings(g: Graph, least: np.ndarray, gap: float, ceiling: np.ndarray) -> None:
    """What a label may cost if it is to end below the gap, given the least costs of the labels behind."""
    for node in range(len(g.places)):
        for index in range(BUCKETS + 1):
            ceiling[WEIGHT, node, index] = ceiling[TIME, node, index] = -math.inf
        for following in range(len(g.places)):
            if g.cost[following, node] == math.inf:
                continue
            left = gap - g.cost[following, node]
            for index in range(BUCKETS + 1):
                ceiling[WEIGHT, node, index] = max(ceiling[WEIGHT, node, index], left - least[WEIGHT, following, index])
            if g.ticks > 0:
                passed = tick(g, g.leg[following, node]) - 1  # at least, however the buckets' edges fall
                for index in range(BUCKETS + 1):
                    there = max(0, min(BUCKETS, index - passed)) if index < BUCKETS else BUCKETS
                    ceiling[TIME, node, index] = max(ceiling[TIME, node, index], left - least[TIME, following, there])


@entry
def trace(ahead: Labels, behind: Labels, halves: np.ndarray, either_way: bool, paths: np.ndarray) -> None:
    """Write the stops of each pair of halves. A route that may run either way starts at its lower end."""
    for route in range(len(halves)):
        path, size = paths[route], 0
        for side in range(2):
            labels, at = behind.labels if side else ahead.labels, halves[route, side]
            while at > 0:
                path[size], at = labels[at].node, labels[at].parent
                size += 1
            if side == 0 or (either_way and path[0] > path[size - 1]):
                for index in range(size // 2):
                    path[index], path[size - 1 - index] = path[size - 1 - index], path[index]
