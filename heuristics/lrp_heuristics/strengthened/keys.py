"""The swarm's random keys: from a position to routes, and from an educated plan back to a position.

A position has a key for each visit, whose order is that of the visits; a second, which names its depot; and a key for
each depot, which opens it above one half. All places have a mark on one line through the map. A plan is written back
with each route's keys close together at the mark of its middle, so near keys mean near places, and two particles that
share a route have the same keys for it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..plans.snapshots import StoredRoute
from .depots import DepotSets
from .split import LEFT_OUT, Cuts, split
from .workshop import Member, Workshop, jobs_of, route_like

_OPEN, _CLOSED = 0.75, 0.25


class Parts(NamedTuple):
    order: np.ndarray
    homes: np.ndarray
    openings: np.ndarray


def line_through(distances: np.ndarray, nodes: np.ndarray, before: int) -> list[int]:
    """The nodes in an order that keeps near ones together: halve them along their longest reach, nearer half first."""
    if len(nodes) < 2:
        return nodes.tolist()
    far = nodes[distances[before, nodes].argmax()]
    other = nodes[distances[far, nodes].argmax()]
    near_half, far_half = np.array_split(nodes[np.argsort(distances[other, nodes] - distances[far, nodes])], 2)
    first = line_through(distances, near_half, before)
    return first + line_through(distances, far_half, first[-1])


class Keys:
    def __init__(self, shop: Workshop, sets: DepotSets) -> None:
        self.shop, self.sets, p = shop, sets, shop.problem
        nodes = np.arange(len(p.incoming))
        line = line_through(p.matrices[0], nodes, 0) if shop.setting.is_on("locality") else shop.rng.permutation(nodes)
        self.marks = (np.argsort(line) + 0.5) / len(nodes)
        self.jobs, self.size = len(p.jobs), 2 * len(p.jobs) + len(p.depots)
        self.job_marks, self.by_mark = self.marks[p.jobs["node"]], np.argsort(self.marks[: len(p.depots)])
        self.borders = (self.marks[self.by_mark][1:] + self.marks[self.by_mark][:-1]) / 2
        self.cuts = Cuts(np.zeros(self.jobs + 1), *np.zeros((2, self.jobs + 1), np.int64))

    def parts(self, position: np.ndarray) -> Parts:
        """Views of it."""
        return Parts(*np.split(position, [self.jobs, 2 * self.jobs]))

    def set_depots(self, position: np.ndarray, depots: frozenset[int]) -> None:
        openings = self.parts(position).openings
        openings[:] = _CLOSED
        openings[list(depots)] = _OPEN

    def first_position(self, depots: frozenset[int], spread: float) -> np.ndarray:
        """Each visit's key lies about its own mark, and names its nearest depot."""
        position = np.zeros(self.size)
        order, homes, _ = self.parts(position)
        order[:] = self.job_marks + spread * self.shop.rng.standard_normal(self.jobs)
        homes[:] = self.marks[self._nearest(np.arange(self.jobs), depots)]
        self.set_depots(position, depots)
        return position

    def decode(self, position: np.ndarray) -> Member:
        shop, (keys, home_keys, openings) = self.shop, self.parts(position)
        depots = self.sets.fitted(frozenset(np.flatnonzero(openings > 0.5).tolist()) & self.sets.usable)
        homes = self.by_mark[np.searchsorted(self.borders, home_keys)]
        lost = np.flatnonzero(~np.isin(homes, list(depots)))
        homes[lost] = self._nearest(lost, depots)
        order = np.lexsort((keys, shop.problem.jobs["period"]))
        cut = self._split if shop.setting.is_on("split") else self._fill
        return shop.finish(list(cut(order, homes)), depots)

    def encode(self, member: Member, position: np.ndarray) -> None:
        (order, homes, _), marks = self.parts(position), self.job_marks.tolist()
        order[:], step = self.job_marks, 0.5 / len(self.marks)
        for route in member.routes:
            jobs = list(jobs_of(route))
            middle = sorted(map(marks.__getitem__, jobs))[len(jobs) // 2]
            order[jobs], homes[jobs] = middle + step * np.arange(len(jobs)) / len(jobs), self.marks[route[1]]
        self.set_depots(position, member.depots)

    def _nearest(self, jobs: np.ndarray, depots: frozenset[int]) -> np.ndarray:
        p, choices = self.shop.problem, np.array(sorted(depots))
        return choices[p.incoming[p.jobs["node"][jobs, None], choices].argmin(axis=1)]

    def _split(self, order: np.ndarray, homes: np.ndarray) -> Iterator[StoredRoute]:
        p, end, jobs = self.shop.problem, self.jobs, order.tolist()
        split(p, order, homes, self.shop.prices, self.cuts)
        while end:
            start, kind = int(self.cuts.start[end]), int(self.cuts.kind[end])
            if kind != LEFT_OUT:
                yield route_like((jobs[start] // p.customers, int(homes[jobs[start]]), kind), jobs[start:end])
            end = start

    def _fill(self, order: np.ndarray, homes: np.ndarray) -> Iterator[StoredRoute]:
        """Without the split, the largest vehicle is filled again and again."""
        p = self.shop.problem
        kind, amounts = int(p.kinds["capacity"].argmax()), np.maximum(p.jobs["delivery"], p.jobs["pickup"])
        for period, jobs in enumerate(np.split(order, len(p.deadline))):
            while len(jobs):
                count = max(1, int(np.searchsorted(amounts[jobs].cumsum(), p.kinds["capacity"][kind], "right")))
                yield route_like((period, int(homes[jobs[0]]), kind), jobs[:count].tolist())
                jobs = jobs[count:]
