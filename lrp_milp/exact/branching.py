"""Choosing a sum that is whole in every plan but not in the LP, and splitting a node on it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .master import Master
from .node import Node
from .rows import Counts, Row
from .solution import WHOLE, Solution

_PROBE_ITERATIONS = 150
_ROUGHLY_WHOLE = 0.08
_ROUTE_WORTH = 0.3  # of its cost: about what one more route from a depot, or one fewer, adds


class Split(NamedTuple):
    row: Row
    value: float

    @property
    def sides(self) -> list[tuple[float, float]]:
        return [(-math.inf, math.floor(self.value)), (math.ceil(self.value), math.inf)]

    def children(self, node: Node) -> list[Node]:
        children = [node.child(), node.child()]
        for child, (lower, upper) in zip(children, self.sides, strict=True):
            if len(self.row.plain) == 1:
                variable = self.row.plain[0][0]
                child.lower[variable] = child.upper[variable] = min(upper, 1)
            else:
                child.add_rows([replace(self.row, lower=lower, upper=upper)])
        return children


def _fractional(values: np.ndarray, most: int, weights: np.ndarray | float = 1.0) -> list[tuple[int, ...]]:
    """The places of the values that are furthest from whole."""
    distance = np.abs(values - np.round(values))
    order = np.argsort(-np.where(distance > WHOLE, distance * weights, -1), axis=None)
    return [tuple(map(int, np.unravel_index(i, values.shape))) for i in order[: min(most, (distance > WHOLE).sum())]]


def depot_splits(solution: Solution, node: Node) -> list[Split]:
    """How many depots are open, or whether the most used of the undecided ones is."""
    network = solution.network
    opened = solution.plain[: network.first]
    if abs(opened.sum() - round(opened.sum())) > 0.05:
        return [Split(Row(plain=tuple((depot, 1.0) for depot in range(network.first))), opened.sum())]
    served = solution.visits_by(network.depot).max(axis=1)
    unlinked = [depot for depot in np.flatnonzero(served > WHOLE).tolist() if opened[depot] <= WHOLE]
    depots = [depot for (depot,) in _fractional(opened, 1, 0.2 + opened)] or unlinked[:1]
    return [Split(Row(plain=((depot, 1.0),)), 0.5) for depot in depots if node.lower[depot] < node.upper[depot]]


def rough_split(solution: Solution, node: Node) -> Split | None:
    """On a sum that even a rough solution shows to be fractional, and whose units cost most: depots or vehicles."""
    network, p = solution.network, solution.network.problem
    opened, rents = solution.plain[: network.first], p.opening_cost
    a_route = solution.routes.costs.mean() if len(solution.shares) else 0.0
    count = Split(Row(plain=tuple((depot, 1.0) for depot in p.depots)), opened.sum())
    options = [(2 * (rents @ opened / max(1.0, opened.sum())), count)]
    options += [(rents[depot] + a_route, Split(Row(plain=((depot, 1.0),)), opened[depot])) for depot in p.depots]
    for period in p.periods:
        for kind, routes in enumerate(solution.in_period(period).visits_by(network.kind)[:, -1]):
            options.append((p.fixed_cost[kind], Split(Row((network.size,), period, kind=kind), routes)))
        for depot, routes in enumerate(solution.in_period(period).visits_by(network.depot)[:, -1]):
            options.append((_ROUTE_WORTH * a_route, Split(Row((network.size,), period, depot), routes)))

    limits = [row for row in node.rows[p.visit_count :] if not row.is_cut]

    def promise(worth: float, split: Split) -> float:
        """A rough solution may be a little outside a limit that the sum has already."""
        part, same = split.value % 1, (row for row in limits if row.key == split.row.key)
        is_open = min(part, 1 - part) > _ROUGHLY_WHOLE and all(row.lower < split.value < row.upper for row in same)
        return worth * part * (1 - part) * (1 + part) * is_open

    best = max(options, key=lambda option: promise(*option))
    return best[1] if promise(*best) > 0 else None


def undecided_depot(solution: Solution, node: Node) -> list[Split]:
    """A depot that is whole only within the LP's tolerance can keep a bound short of its last digits."""
    network = solution.network
    depots = np.flatnonzero((node.lower < node.upper)[: network.first]).tolist()
    return [Split(Row(plain=((depot, 1.0),)), 0.5) for depot in depots[:1]]


def route_splits(solution: Solution, most: int) -> list[Split]:
    """Optional visits, numbers of routes, the depot and the kind that serve a customer, and edges."""
    network, splits = solution.network, []
    for (index,) in _fractional(solution.plain[network.first :], most // 3 + 1):
        splits.append(Split(Row(plain=((network.first + index, 1.0),)), 0.5))
    a_route, most = (network.size,), math.ceil(most / len(network.problem.periods))
    for period in network.problem.periods:
        part = solution.in_period(period)
        total = np.array([part.shares.sum()])
        splits += [Split(Row(a_route, period), total[0]) for _ in _fractional(total, 1)]
        for name, group in (("depot", network.depot), ("kind", network.kind)):
            sums = part.visits_by(group)
            cells = [(each, network.size) for (each,) in _fractional(sums[:, -1], most // 3 + 1)]
            for each, node in [*cells, *_fractional(sums[:, :-1], most // 4 + 1)] if group.any() else ():
                row = replace(Row((node,), period), **{name: each})  # type: ignore[arg-type]
                splits.append(Split(row, sums[each, node]))
        edges, entered = (part.flow + part.flow.T)[:-1, :-1], part.flow.sum(axis=0)[:-1]
        entries = np.triu(entered + entered[:, None] - edges, 1) * (edges > WHOLE)
        lengths = network.problem.distance[network.first :, network.first :]
        for pair in _fractional(entries, most // 2 + 1, 1 + lengths / (lengths.mean() or 1)):
            splits.append(Split(Row(pair, period, counts=Counts.ENTRIES), entries[pair]))
    return splits


def strongest(master: Master, splits: list[Split], cutoff: float) -> Split:
    """The split that raises the restricted LP most on both sides."""
    gap = max(cutoff - master.value, 1e-9 * cutoff)

    def score(split: Split) -> float:
        values = master.probe(split.row, split.sides, _PROBE_ITERATIONS)
        low, high = sorted(min(1.0, max(1e-4, (value - master.value) / gap)) for value in values)
        return low * low * high

    return max(splits, key=score) if len(splits) > 1 else splits[0]
