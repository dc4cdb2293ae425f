"""All undominated labels of a graph, level by level.

Some thirty extensions are tried for each label that stays, so most must fail early. A *bar* is a label that remembers
nobody, priced as if it had paid every penalty that it is ahead in. It dominates whatever reaches its node at a higher
cost and uses no less, and that is known before memories and penalties are worked out.
"""

import math
from typing import Any

import numpy as np

from lrp_heuristics.jit import as_index, entry, inline
from lrp_heuristics.limits.windows import start_of_service

from .labels import (
    BAR_SLOTS,
    BUCKETS,
    TIME,
    WEIGHT,
    Graph,
    Horizon,
    Labels,
    bucket,
    copy_label,
    dominates,
    is_beyond,
    penalties,
    recall,
    start,
    tick,
)
from .resources import advance, start_using, uses_no_more
from .subsets import advanced, ahead_of


@inline
def list_sources(g: Graph, s: Labels, width: int) -> None:
    for node in range(len(g.places)):
        count = 0
        for source in g.nearest[node]:
            if count < width and g.cost[node, source] < math.inf:
                s.sources[node, count] = source
                count += 1
        s.sources[node, count] = -1
        for bar in s.bars[node]:
            bar.cost, bar.label = math.inf, 0


@inline
def is_dominated(g: Graph, s: Labels, level: int, node: int, slot: int) -> bool:
    """Candidates in a row are alike, so the label that dominated the last one is tried first."""
    cost, time, own = s.labels[slot].cost, s.labels[slot].time, s.blocks[level, node]
    if own.victor >= 0 and dominates(g, s, own.victor, slot):
        return True
    for lower in range(level, 0, -1):
        block = s.blocks[lower, node]
        if lower < level and block.cheapest_so_far > cost:
            break
        if lower < level and (block.earliest > time or block.common & ~s.labels[slot].memory):
            continue
        for other in range(block.start, block.end):
            if s.labels[other].cost > cost:
                break
            if dominates(g, s, other, slot):
                own.victor = other if lower < level else own.victor  # those of this block still move
                return True
    return False


@inline
def insert(g: Graph, s: Labels, level: int, node: int, slot: int, keep: int) -> None:
    """Put the label into the block being built, and take out those that it dominates."""
    block, cost = s.blocks[level, node], s.labels[slot].cost
    position = block.end
    while position > block.start and s.labels[position - 1].cost > cost:
        position -= 1
    end = position
    for other in range(position, block.end):
        if not dominates(g, s, slot, other):
            if end != other:
                copy_label(g, s, other, end)
            end += 1
    for other in range(end, position, -1):
        copy_label(g, s, other - 1, other)
    copy_label(g, s, slot, position)
    block.end = min(end + 1, block.start + keep)


@inline
def ceiling_at(g: Graph, ceiling: np.ndarray, node: int, weight: float, time: float) -> float:
    by_weight = ceiling[WEIGHT, node, as_index(bucket(g, g.most_weight - weight))]
    return min(by_weight, ceiling[TIME, node, as_index(tick(g, g.dusk - time))]) if g.ticks > 0 else by_weight


@inline
def bar_position(g: Graph, node: int, time: float, taken: float) -> float:
    """By the time since the node opened, or else by what has been picked up."""
    share = (time - max(g.places[node].opens, g.dawn)) * g.ticks / BUCKETS if g.ticks > 0 else taken / g.capacity
    return max(0.0, min(1.0, share)) * BAR_SLOTS


@inline
def is_barred(g: Graph, s: Labels, node: int, new: Any) -> bool:
    bar = s.bars[node, as_index(bar_position(g, node, new.time, new.taken))]
    return (bar.cost <= new.cost) & uses_no_more(g, s.labels[as_index(bar.label)], new)


@inline
def block_limit(
    g: Graph, s: Labels, origin: Any, source: int, node: int, horizon: Horizon, ceiling: np.ndarray
) -> float:
    """No label of the block is worth extending to the node at this cost or more."""
    place, ideal = g.places[node], s.labels[len(s.labels) - 1]
    start_using(
        g, ideal, origin.lightest + place.weight, start_of_service(origin.earliest, g.leg[node, source], place.opens)
    )
    if ideal.time > place.closes or is_beyond(horizon, origin.lightest, origin.earliest):
        return -math.inf
    if not horizon.may_pass and is_beyond(horizon, ideal.weight, ideal.time):
        return -math.inf
    bar = s.bars[node, as_index(bar_position(g, node, ideal.time, 0.0))]
    limit = ceiling_at(g, ceiling, node, ideal.weight, ideal.time)
    return min(limit, bar.cost) if uses_no_more(g, s.labels[as_index(bar.label)], ideal) else limit


@inline
def fill_block(g: Graph, s: Labels, level: int, node: int, horizon: Horizon, keep: int, ceiling: np.ndarray) -> bool:
    block, place, slot = s.blocks[level, node], g.places[node], len(s.labels) - 1
    new, origins, arcs, dearest = s.labels[slot], s.blocks[level - place.step], g.cost[node], math.inf
    only_bar = s.bars[node, 0].cost if g.by_weight_alone else math.inf
    its_weight = s.labels[s.bars[node, 0].label].weight
    for source in s.sources[node]:
        if source < 0:
            break
        origin, arc = origins[as_index(source)], arcs[as_index(source)]
        limit = min(dearest, only_bar) if origin.lightest + place.weight >= its_weight else dearest
        if origin.cheapest + arc >= limit:
            continue
        limit = block_limit(g, s, origin, source, node, horizon, ceiling)
        for parent in range(origin.start, origin.end):
            old = s.labels[as_index(parent)]
            if old.cost + arc >= min(limit, dearest):
                break
            if not advance(g, old, node, new) or is_barred(g, s, node, new):
                continue
            last = old if horizon.may_pass else new
            if is_beyond(horizon, last.weight, last.time):
                continue
            hopeless = ceiling_at(g, ceiling, node, new.weight, new.time)
            if new.cost >= hopeless or not recall(g, s, parent, node, slot):
                continue
            if new.cost >= hopeless or is_dominated(g, s, level, node, slot):
                continue
            if block.end + 1 >= slot or s.halt[0]:
                return False
            insert(g, s, level, node, slot, keep)
            if block.end - block.start == keep:
                dearest = s.labels[block.end - 1].cost
    return True


@inline
def lower_bars(g: Graph, s: Labels, at: int) -> None:
    """Any route is at least as far in each cut as the node's own multiplier takes it, or has paid for more."""
    label, cost = s.labels[at], s.labels[at].cost
    for word in range(g.members.shape[1]):
        cost += penalties(g, word, ahead_of(s.cuts[at, word], advanced(0, g.members[label.node, word])[0]))
    first = math.ceil(bar_position(g, label.node, label.time, label.taken))
    for position in range(first, 1 if g.by_weight_alone else BAR_SLOTS + 1):
        bar = s.bars[label.node, position]
        if bar.cost <= cost:
            break
        bar.cost, bar.label = cost, at


@inline
def close_block(g: Graph, s: Labels, level: int, node: int) -> None:
    block = s.blocks[level, node]
    block.cheapest = s.labels[block.start].cost if block.end > block.start else math.inf
    block.cheapest_so_far = min(block.cheapest, s.blocks[level - 1, node].cheapest_so_far) if level else block.cheapest
    block.lightest, block.earliest, block.common = math.inf, math.inf, -1
    for at in range(block.start, block.end):
        label = s.labels[at]
        block.lightest, block.earliest = min(block.lightest, label.weight), min(block.earliest, label.time)
        block.common &= label.memory
        heavy, late = bucket(g, label.weight), tick(g, label.time - g.dawn)
        s.top[node, heavy] = level
        s.least[WEIGHT, node, heavy] = min(s.least[WEIGHT, node, heavy], label.cost)
        s.least[TIME, node, late] = min(s.least[TIME, node, late], label.cost)
        if label.memory == 0:
            lower_bars(g, s, at)


@entry
def grow(g: Graph, s: Labels, horizon: Horizon, width: int, keep: int, ceiling: np.ndarray) -> bool:
    """Extend labels up to the horizon, while they cost less than ceiling[weight or time, node, bucket of what is left].

    A heuristic run limits the arcs into a node to `width` and the labels of a block to `keep`. False means unfinished.
    """
    depot, longest_step, count, last_used = len(g.places) - 1, 1, 0, 0
    list_sources(g, s, width)
    start(g, s)
    for node in range(depot + 1):
        longest_step = max(longest_step, g.places[node].step)
        for index in range(BUCKETS + 1):
            s.least[WEIGHT, node, index] = s.least[TIME, node, index] = math.inf
            s.top[node, index] = -1
    for level in range(len(s.blocks)):
        if level > last_used + longest_step:
            break
        for node in range(depot + 1):
            block, origin = s.blocks[level, node], level - g.places[node].step
            block.start, block.end, block.victor = count, count + (level == 0 and node == depot), -1
            if node < depot and 0 <= origin <= last_used and not fill_block(g, s, level, node, horizon, keep, ceiling):
                return False
            close_block(g, s, level, node)
            if block.end > count:
                count, last_used = block.end, level
    for axis in range(1 + (g.ticks > 0)):
        for node in range(depot + 1):
            for index in range(BUCKETS):
                s.least[axis, node, index + 1] = min(s.least[axis, node, index + 1], s.least[axis, node, index])
                s.top[node, index + 1] = max(s.top[node, index + 1], s.top[node, index])
    s.size[0] = count
    return True
