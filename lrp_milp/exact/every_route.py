"""Every route of a tiny instance that could matter: the shortest one through each set of customers.

Paths grow a stop at a time, all at once in NumPy, so no kernel is needed. Among those with the same stops and the same
last one, a path is dropped if the shortest is no worse in any limit. The limits are the checker's own.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..problem.crisp import CrispProblem, Tour, at_latest, hastened, padded
from ..problem.limits import SUMMING_ROOM

MOST_CUSTOMERS = 10
_MOST_GRAPHS = 400  # periods times depots times kinds
_MOST_PATHS = 200_000  # over all of those
_MOST_ROUTES = 4000  # with more, the route model is quicker than a MILP on all of them
_PATH = np.dtype(
    [
        ("stops", np.int16, MOST_CUSTOMERS),
        ("members", np.int64),  # a bit for each customer
        ("last", np.int64),
        ("length", float),
        ("peak", float),  # of the load, on any leg so far
        ("busy", float),  # driving and serving, up to the last arrival
        ("unhurried", float),  # leaving any later than this would delay the last stop
        ("latest", float),  # and any later than this would miss a window
    ]
)


def every_route(p: CrispProblem) -> list[Tour] | None:
    """None if there are too many."""
    depots, kinds = np.flatnonzero(p.max_routes).tolist(), np.flatnonzero(p.count).tolist()
    if len(p.customers) > MOST_CUSTOMERS or len(p.periods) * len(depots) * len(kinds) > _MOST_GRAPHS:
        return None
    tours, paths = list[Tour](), 0
    for period, depot, kind in product(p.periods, depots, kinds):
        graph = _Graph(p, period, depot, kind)
        for size, grown in enumerate(graph.grow(), 1):
            tours += [Tour(period, depot, kind, tuple(each)) for each in graph.close(grown)["stops"][:, :size].tolist()]
            if (paths := paths + len(grown)) > _MOST_PATHS or len(tours) > _MOST_ROUTES:
                return None
    return tours


class _Graph:
    def __init__(self, p: CrispProblem, period: int, depot: int, kind: int) -> None:
        self.p, self.period, self.depot, self.kind, self.first = p, period, depot, kind, len(p.depots)
        self.legs = hastened(p.service[kind, :, None] + p.travel_time(kind))
        self.lengths = p.distance.copy()
        self.is_open = np.ones(p.distance.shape, bool) if p.access.barred is None else ~p.access.barred
        if not p.returns[kind]:
            self.lengths[:, depot], self.is_open[:, depot] = 0.0, True
        self.closes = at_latest(np.where(np.array(p.nodes) == depot, p.deadline[period, depot, kind], p.closes))
        self.shift = at_latest(p.shift[period, kind])
        amounts, limits = p.measures
        is_member = np.arange(2 ** len(p.customers))[:, None] >> np.arange(len(p.customers)) & 1
        self.totals = is_member @ amounts[:, period, self.first :].T  # [members, measure]
        self.limits, self.per_length = padded(limits[:, kind]), np.append([0.0, 0.0], p.sums.per_length)

    def grow(self) -> Iterator[np.ndarray]:
        """The paths of one stop, of two, and so on."""
        p, period, paths = self.p, self.period, np.zeros(1, _PATH)
        paths["last"], paths["unhurried"], paths["latest"] = self.depot, p.opens[self.depot], np.inf
        customers = np.flatnonzero(p.access.nodes(self.depot, self.kind)[self.first :])
        for size in range(len(customers)):
            before, added = np.nonzero(paths["members"][:, None] >> customers & 1 == 0)
            paths, nodes = paths[before], self.first + customers[added]
            paths["members"] |= 1 << customers[added]
            paths["stops"][:, size] = nodes
            paths["peak"] = np.maximum(paths["peak"] + p.delivery[period, nodes], self.totals[paths["members"], 1])
            if not len(paths := self._undominated(self._driven(paths, nodes))):
                return
            yield paths

    def close(self, paths: np.ndarray) -> np.ndarray:
        """For each set, the shortest that can go home."""
        routes = self._driven(paths.copy(), np.full(len(paths), self.depot))
        routes = routes[np.argsort(routes["length"], kind="stable")]
        return routes[np.unique(routes["members"], return_index=True)[1]]

    def _driven(self, paths: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        """Those that keep every limit on the way to these nodes."""
        arcs = paths["last"].copy(), nodes
        paths["last"] = nodes
        paths["length"] += self.lengths[arcs]
        sums = self.totals[paths["members"]] + paths["length"][:, None] * self.per_length
        fits = self.is_open[arcs] & (sums * SUMMING_ROOM <= self.limits).all(axis=1)
        fits &= paths["peak"] * SUMMING_ROOM <= self.limits[0]
        if self.p.is_timed:
            busy = paths["busy"] = paths["busy"] + self.legs[arcs]
            paths["unhurried"] = np.maximum(paths["unhurried"], self.p.opens[nodes] - busy)
            paths["latest"] = np.minimum(paths["latest"], self.closes[nodes] - busy)
            fits &= paths["unhurried"] + busy <= self.closes[nodes]
            fits &= busy + np.maximum(0.0, paths["unhurried"] - paths["latest"]) <= self.shift
        return paths[fits]

    def _undominated(self, paths: np.ndarray) -> np.ndarray:
        paths = paths[np.argsort(paths["length"], kind="stable")]
        keys = paths["members"] * len(self.legs) + paths["last"]
        _, shortest, group = np.unique(keys, return_index=True, return_inverse=True)
        used = [paths["unhurried"] + paths["busy"]]
        used += [paths["peak"]] * bool(self.totals[-1, :2].all())
        used += [paths["busy"], -paths["latest"]] * bool(np.isfinite(self.shift))
        is_kept = np.any([each < each[shortest[group]] for each in used], axis=0)
        is_kept[shortest] = True
        return paths[is_kept]
