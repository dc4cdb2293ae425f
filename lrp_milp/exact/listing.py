"""The arcs, and if they are few enough the routes, whose reduced cost is within the gap.

No better plan can use any others (Irnich et al. 2010; Baldacci, Christofides and Mingozzi 2008). Labels of every length
are needed from both ends, but each pass drops those that the pass before shows to be hopeless. All of this is optional,
so it gives up early where it would be dear.
"""

import math

import numpy as np

from .duals import Duals
from .kernels.enumeration import Listing, list_routes
from .kernels.joining import mark_useful_arcs, set_ceilings
from .kernels.labels import BITS, Graph, Horizon, Labels
from .pricing import EXACT, Pricer, TooManyLabels, ceilings_behind
from .routes import Routes, together
from .rows import Counts

_ENDLESS = Horizon(math.inf, math.inf, True)
_LABELS_A_ROUTE = 6
_FEW = 20
_ROUTES_A_LABEL = 0.6  # so many cost about as much to list as a pass over the labels
_FEWER_AT_HALF = 8  # routes grow about as the cube of the gap


class Lister:
    def __init__(self, pricer: Pricer, duals: Duals, gap: float, most_labels: int, most_routes: int) -> None:
        self.pricer, self.duals, self.gap, self.most_labels = pricer, duals, gap, most_labels
        self.network, self.most_routes = pricer.network, most_routes
        self.marks, self.room = self._marks(), 0

    def run(self, wants_pool: bool) -> tuple[dict[int, np.ndarray | None], Routes | None]:
        """The node's new arcs, and its pool."""
        self.room = self.most_routes if wants_pool else 0
        node, graphs = self.duals.node, list(self.duals.node.arcs)
        arcs, pools = zip(*self.pricer.each(self._work, graphs), strict=True) if graphs else ((), ())
        kept = {graph: bits for graph, bits in zip(graphs, arcs, strict=True) if bits is None or bits.any()}
        return kept, None if any(pool is None for pool in pools) else together([node.routes[:0], *pools])

    def _work(self, graph: int) -> tuple[np.ndarray | None, Routes | None]:
        forward, gap = self.duals.forward(graph), self.gap - self.duals.entry_price(graph)
        try:
            behind = self._label_backward(graph, forward, gap)
            work = self._arcs_first if self.network.either_way else self._routes_first
            useful, routes = work(graph, forward, behind, gap)
        except TooManyLabels:
            self.room = 0
            return self.duals.node.arcs[graph], None
        routes = routes if self.room > 0 else None
        self.room = 0 if routes is None else self.room - len(routes)
        return np.packbits(useful), routes

    def _arcs_first(self, graph: int, forward: Graph, behind: Labels, gap: float) -> tuple[np.ndarray, Routes | None]:
        """Where routes run either way, the same labels serve both ends."""
        useful = _useful_arcs(forward, behind, behind, gap)
        useful |= useful.T
        forward.cost[~useful] = np.inf
        return useful, self._list_if_few(graph, forward, behind, gap, 0)

    def _routes_first(self, graph: int, forward: Graph, behind: Labels, gap: float) -> tuple[np.ndarray, Routes | None]:
        """A list spares the dearest pass and leaves fewer arcs, so a short one pays even if no pool comes of it."""
        short = min(self.most_routes, int(_ROUTES_A_LABEL * behind.size[0]))
        if (routes := self._list_if_few(graph, forward, behind, gap, short)) is not None:
            useful = np.zeros(forward.cost.shape, bool)
            useful[routes.paths, np.roll(routes.paths, 1, axis=1)] = True
            useful[-1, -1] = False
            return useful, routes
        ahead, ceiling = self._stores()[0], np.empty_like(behind.least)
        set_ceilings(forward, behind.least, gap, ceiling)
        self.pricer.grow(forward, ahead, _ENDLESS, EXACT, ceiling)
        return _useful_arcs(forward, ahead, behind, gap), None

    def _list_if_few(self, graph: int, forward: Graph, behind: Labels, gap: float, anyway: int) -> Routes | None:
        """Judged by the routes within half the gap. Some room is kept for the graphs that are still to come."""
        graphs = list(self.duals.node.arcs)
        if self.marks is None or (most := max(self.room, anyway)) <= 0:
            return None
        share = max(self.room / math.sqrt(len(graphs) - graphs.index(graph)), anyway)
        sample = self._list(graph, forward, behind, gap / 2, few := max(_FEW, int(share / _FEWER_AT_HALF)))
        return self._list(graph, forward, behind, gap, most) if sample is not None and len(sample) <= few else None

    def _stores(self) -> list[Labels]:
        return [store._replace(labels=store.labels[: self.most_labels]) for store in self.pricer.stores()]

    def _label_backward(self, graph: int, forward: Graph, gap: float) -> Labels:
        pricer, backward, (ahead, behind) = self.pricer, self.duals.mirrored(graph, forward), self._stores()
        middle = pricer.middles.horizons(graph, forward)[0]
        pricer.grow(forward, ahead, middle, EXACT, pricer.no_ceiling)
        pricer.grow(backward, behind, _ENDLESS, EXACT, ceilings_behind(backward, middle, forward, ahead, gap))
        return behind

    def _marks(self) -> np.ndarray | None:
        """Two orders of the same stops are interchangeable only if they enter each branched set equally often.

        Each set has a digit of its own in one number. None if they do not fit.
        """
        marks, digit = np.zeros(self.network.nearest.shape, np.int64), 1
        for nodes in {row.nodes for row in self.duals.node.rows if row.counts is Counts.ENTRIES and not row.is_cut}:
            if digit * (len(nodes) + 1) > 2**BITS:
                return None
            inside = np.isin(np.arange(len(marks)), nodes)
            marks[np.ix_(inside, ~inside)] += digit
            digit *= len(nodes) + 1
        return marks

    def _list(self, graph: int, forward: Graph, behind: Labels, gap: float, most: int) -> Routes | None:
        assert self.marks is not None
        network, store = self.network, self.pricer.stores()[0]
        size = min(len(store.labels), _LABELS_A_ROUTE * max(0, int(most)) + 100)
        visited = np.zeros((size, network.size // BITS + 2), np.int64)
        table = np.zeros(2 ** (2 * size).bit_length(), np.int32)
        listing = Listing(network.arc_costs(graph), self.marks, np.zeros(size), visited, table)
        if (count := list_routes(forward, store, behind, listing, gap)) < 0:
            return None
        labels = store.labels[1:count]
        halves = np.outer(labels["parent"][labels["node"] == network.size], [1, 0]).astype(np.int64)
        paths = self.pricer.paths(store, behind, halves, min(network.size, network.most_stops))
        return network.routes(np.full(len(paths), graph), paths)


def _useful_arcs(forward: Graph, ahead: Labels, behind: Labels, gap: float) -> np.ndarray:
    useful = np.zeros(forward.cost.shape, bool)
    mark_useful_arcs(forward, ahead, behind, gap, useful)
    return useful
