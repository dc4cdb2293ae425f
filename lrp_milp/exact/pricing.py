"""Work on the graphs, in parallel: finding routes of negative reduced cost, removing arcs, and enumerating."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from ..problem.errors import Stopped
from .duals import Duals
from .kernels.columns import price_paths
from .kernels.enumeration import Listing, list_routes
from .kernels.joining import best_routes, mark_useful_arcs, set_ceilings, trace
from .kernels.labelling import grow
from .kernels.labels import BITS, BUCKETS, Graph, Labels, new_labels
from .network import Network
from .routes import Routes, together
from .rows import Counts

T = TypeVar("T")
_ALL = 2**30
_ROUTES_A_NODE = 3


class Effort(NamedTuple):
    width: int  # arcs into a node
    keep: int  # labels in a block


EXACT = Effort(_ALL, _ALL)
EFFORTS = (Effort(14, 1), Effort(40, 6), EXACT)


class Priced(NamedTuple):
    routes: Routes  # the most negative first
    least: dict[int, float] | None  # bounds on each graph's reduced costs, if the pricing was exact and finished
    labels: int


class TooManyLabels(Exception):
    pass


class Pricer:
    def __init__(self, network: Network, helpers: ThreadPoolExecutor, most_labels: int) -> None:
        self.network, self.helpers, self.most_labels = network, helpers, most_labels
        self.halt = np.zeros(1, np.int64)
        self.is_alone: Callable[[], bool] = lambda: True
        self._local = threading.local()
        self._no_ceiling = np.full((network.size + 1, BUCKETS + 1), np.inf)

    def _stores(self) -> list[Labels]:
        if not hasattr(self._local, "stores"):
            sizes = self.most_labels, self.network.size + 1, self.network.levels
            self._local.stores = [new_labels(*sizes, self.halt) for _ in range(2)]
        return self._local.stores

    def _each(self, work: Callable[[int], T], graphs: list[int]) -> list[T]:
        results = list((self.helpers.map if len(graphs) > 1 and self.is_alone() else map)(work, graphs))
        if self.halt[0]:
            raise Stopped
        return results

    def _grow(self, graph: Graph, store: Labels, share: float, effort: Effort, ceiling: np.ndarray) -> None:
        if not grow(graph, store, share * graph.most_weight, *effort, ceiling):
            raise Stopped if self.halt[0] else TooManyLabels

    def _routes(self, graph: int, ahead: Labels, behind: Labels, halves: np.ndarray, width: int) -> Routes:
        paths = np.full((len(halves), width + 1), self.network.size, np.int16)
        trace(ahead, behind, halves, self.network.either_way, paths)
        return self.network.routes(np.full(len(halves), graph), paths)

    def price(self, duals: Duals, effort: Effort, below: float, most: int, graphs: list[int]) -> Priced:
        """Labels grow from both ends to half of the weight and are joined (Righini and Salani 2006)."""

        def search(graph: int) -> tuple[Routes, np.ndarray, int]:
            forward, (ahead, behind) = duals.forward(graph), self._stores()
            self._grow(forward, ahead, 0.5 + 1e-9, effort, self._no_ceiling)
            if self.network.either_way:
                behind = ahead
            else:
                self._grow(duals.mirrored(graph, forward), behind, 0.5 + 1e-9, effort, self._no_ceiling)
            costs = np.full((len(forward.places), _ROUTES_A_NODE), below)
            halves = np.zeros((*costs.shape, 2), np.int64)
            best_routes(forward, ahead, behind, 0.5 * forward.most_weight, costs, halves)
            # A node's second-best route counts for less, which makes the chosen routes differ more.
            merit = ((costs - below) / np.arange(1, _ROUTES_A_NODE + 1)).ravel()
            chosen = np.argsort(merit)[: min(most, np.count_nonzero(merit))]
            routes = self._routes(graph, ahead, behind, halves.reshape(-1, 2)[chosen], self.network.most_stops)
            return routes, merit[chosen], int(ahead.size[0])

        if duals.node.pool is not None or not graphs:
            return self._inspect(duals, duals.node.pool or duals.node.routes[:0], below, most)
        routes, merits, labels = zip(*self._each(search, graphs), strict=True)
        least = {graph: below + merit.min(initial=0) for graph, merit in zip(graphs, merits, strict=True)}
        order = np.argsort(np.concatenate(merits))[:most]
        is_complete = effort == EXACT and len(graphs) == len(duals.node.arcs)
        return Priced(together(routes)[order], least if is_complete else None, max(labels))

    def reduced_costs(self, duals: Duals, routes: Routes) -> np.ndarray:
        """Infinite for a route that the node has ruled out."""
        reduced = np.full(len(routes), np.inf)
        for graph in duals.node.arcs:
            if len(own := np.flatnonzero(routes.graphs == graph)):
                costs = np.zeros(len(own))
                price_paths(duals.forward(graph), routes.paths[own], costs)
                reduced[own] = costs
        return reduced

    def _inspect(self, duals: Duals, pool: Routes, below: float, most: int) -> Priced:
        reduced = self.reduced_costs(duals, pool)
        least = {graph: reduced[pool.graphs == graph].min(initial=0.0) for graph in duals.node.arcs}
        negative = np.flatnonzero(reduced < below)
        return Priced(pool[negative[np.argsort(reduced[negative])[:most]]], least, 0)

    def tighten(self, duals: Duals, gap: float, most_listed: int) -> tuple[dict[int, np.ndarray | None], Routes | None]:
        """The arcs of the routes with a reduced cost below the gap and, if they are few enough, those routes."""
        marks, room = self._branched_edges(duals), [most_listed]

        def work(graph: int) -> tuple[np.ndarray, Routes | None]:
            forward, own_gap = duals.forward(graph), gap - duals.entry_price(graph)
            ahead, behind = self._label_fully(duals, graph, forward, own_gap)
            useful = np.zeros(forward.cost.shape, bool)
            mark_useful_arcs(forward, ahead, behind, own_gap, useful)
            if self.network.either_way:
                useful |= useful.T
            forward.cost[~useful] = np.inf
            if marks is None or room[0] <= 0:
                return useful, None
            routes = self._list(graph, forward, behind, own_gap, marks, room[0])
            room[0] -= _ALL if routes is None else len(routes)
            return useful, routes

        graphs = list(duals.node.arcs)
        results = self._each(work, graphs)
        arcs = {graph: np.packbits(useful) for graph, (useful, _) in zip(graphs, results, strict=True) if useful.any()}
        pools = [pool for _, pool in results if pool is not None]
        return dict(arcs), together([duals.node.routes[:0], *pools]) if len(pools) == len(graphs) else None

    def _label_fully(self, duals: Duals, graph: int, forward: Graph, gap: float) -> tuple[Labels, Labels]:
        """Labels of any weight. Each pass drops those that the pass before shows cannot end below the gap."""
        (ahead, behind), ceiling = self._stores(), np.empty_like(self._no_ceiling)
        self._grow(forward, ahead, 0.5, EXACT, self._no_ceiling)
        backward = duals.mirrored(graph, forward)
        set_ceilings(backward, ahead, 0.5 * forward.most_weight, gap, ceiling)
        self._grow(backward, behind, 1.0, EXACT, ceiling)
        if self.network.either_way:
            return behind, behind
        set_ceilings(forward, behind, forward.most_weight, gap, ceiling)
        self._grow(forward, ahead, 1.0, EXACT, ceiling)
        return ahead, behind

    def _branched_edges(self, duals: Duals) -> np.ndarray | None:
        """Two orders of the same stops are interchangeable only if they agree on these edges."""
        edges = [row.nodes for row in duals.node.rows if row.counts is Counts.ENTRIES and not row.is_cut]
        marks = np.zeros(self.network.nearest.shape, np.int64)
        for bit, (one, other) in enumerate(edges[:BITS]):
            marks[one, other] = marks[other, one] = 1 << bit
        return marks if len(edges) <= BITS else None

    def _list(
        self, graph: int, forward: Graph, behind: Labels, gap: float, marks: np.ndarray, most: int
    ) -> Routes | None:
        store, size = self._stores()[0], min(self.most_labels, 6 * int(most) + 100)
        visited = np.zeros((size, self.network.size // BITS + 2), np.int64)
        table = np.zeros(2 ** (2 * size).bit_length(), np.int32)
        count = list_routes(
            forward, store, behind, Listing(self.network.arc_costs(graph), marks, np.zeros(size), visited, table), gap
        )
        if count < 0:
            return None
        labels = store.labels[1:count]
        halves = np.outer(labels["parent"][labels["node"] == self.network.size], [1, 0]).astype(np.int64)
        return self._routes(graph, store, behind, halves, min(self.network.size, self.network.most_stops))
