"""Finding the routes of negative reduced cost, on all graphs in parallel.

Labels grow from both ends of a route to its middle, and are joined there (Righini and Salani 2006). Cheap passes keep
few arcs, and drop labels that are nearly dominated; only a pass that keeps all of them bounds the reduced costs. Once
the routes that matter are listed, pricing is a scan.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..problem.errors import Stopped
from .duals import Duals
from .kernels.columns import price_paths
from .kernels.joining import best_routes, set_ceilings, trace
from .kernels.labelling import grow
from .kernels.labels import BUCKETS, Graph, Horizon, Labels, Leeway, new_labels
from .middles import Middles, known_within
from .network import Network
from .routes import Routes
from .tuning import Tuning

T = TypeVar("T")
_ALL = 2**30
_LAST_RANK = 0.4  # the worth of the last route through a node beside the first, which makes the chosen ones differ more


class Effort(NamedTuple):
    width: int  # arcs into a node
    keep: int  # labels in a block
    laxity: float = 0.0  # the leeway in dominance, as a share of each limit and of the day
    lead: float = 1.0  # see Leeway


EXACT = Effort(_ALL, _ALL)
EFFORTS = (Effort(14, 1), Effort(60, 12, 0.02, 3.0), EXACT)


class Wish(NamedTuple):
    below: float  # reduced cost
    most: int
    ranks: int = 3  # routes that pass the middle at one node


class Priced(NamedTuple):
    routes: Routes  # the most promising first
    reduced: np.ndarray
    least: dict[int, float] | None  # bounds on each graph's reduced costs, if the pricing was exact and finished
    labels: int


class TooManyLabels(Exception):
    pass


class Pricer:
    def __init__(self, network: Network, helpers: ThreadPoolExecutor, tuning: Tuning) -> None:
        self.network, self.helpers, self.most_labels = network, helpers, tuning.most_labels
        self.middles = Middles(tuning)
        self.halt = np.zeros(1, np.int64)
        self.is_alone: Callable[[], bool] = lambda: True
        self._local = threading.local()
        self.no_ceiling = np.full((2, network.size + 1, BUCKETS + 1), np.inf)

    def stores(self) -> list[Labels]:
        if not hasattr(self._local, "stores"):
            sizes = self.most_labels, self.network.size + 1, self.network.levels, self.network.label
            self._local.stores = [new_labels(*sizes, self.halt) for _ in range(2)]
        return self._local.stores

    def each(self, work: Callable[[int], T], graphs: list[int]) -> list[T]:
        results = list((self.helpers.map if len(graphs) > 1 and self.is_alone() else map)(work, graphs))
        if self.halt[0]:
            raise Stopped
        return results

    def grow(self, graph: Graph, store: Labels, horizon: Horizon, effort: Effort, ceiling: np.ndarray) -> None:
        share = effort.laxity
        leeway = Leeway(share * graph.most_weight, share * (graph.dusk - graph.dawn), effort.lead, share)
        if not grow(graph._replace(leeway=leeway), store, horizon, effort.width, effort.keep, ceiling):
            raise Stopped if self.halt[0] else TooManyLabels

    def paths(self, ahead: Labels, behind: Labels, halves: np.ndarray, width: int) -> np.ndarray:
        paths = np.full((len(halves), width + 1), self.network.size, np.int16)
        trace(ahead, behind, halves, self.network.either_way, paths)
        return paths

    def price(self, duals: Duals, effort: Effort, wish: Wish, graphs: list[int]) -> Priced:
        if duals.node.pool is not None or not graphs:
            return self._inspect(duals, duals.node.pool or duals.node.routes[:0], wish)
        found = self.each(partial(self._search, duals, effort, wish), graphs)
        paths, costs, merits, labels = zip(*found, strict=True)
        least = {graph: own.min(initial=min(0.0, wish.below)) for graph, own in zip(graphs, costs, strict=True)}
        order = np.argsort(np.concatenate(merits))[: wish.most]
        routes = self.network.routes(np.repeat(graphs, list(map(len, costs)))[order], np.concatenate(paths)[order])
        is_complete = effort == EXACT and len(graphs) == len(duals.node.arcs)
        return Priced(routes, np.concatenate(costs)[order], least if is_complete else None, max(labels))

    def _search(
        self, duals: Duals, effort: Effort, wish: Wish, graph: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """Paths, their reduced costs and their merits, and the number of labels."""
        forward, (ahead, behind) = duals.forward(graph), self.stores()
        middle, opposite = self.middles.horizons(graph, forward)
        if self.network.either_way:
            self.grow(forward, ahead, opposite, effort, self.no_ceiling)
            behind = ahead
        else:
            backward, ceiling = duals.mirrored(graph, forward), self.no_ceiling
            self.grow(forward, ahead, middle, effort, ceiling)
            if effort == EXACT:
                ceiling = ceilings_behind(backward, middle, forward, ahead, wish.below)
            self.grow(backward, behind, opposite, effort, ceiling)
            if effort.keep > 1:
                self.middles.balance(graph, ahead.size[0], behind.size[0])
        costs = np.full((len(forward.places), wish.ranks), wish.below, float)
        halves = np.zeros((*costs.shape, 2), np.int64)
        best_routes(forward, ahead, behind, middle, costs, halves)
        merit = ((costs - wish.below) * np.linspace(1, _LAST_RANK, wish.ranks)).ravel()
        chosen = np.argsort(merit)[: min(wish.most, np.count_nonzero(merit))]
        paths = self.paths(ahead, behind, halves.reshape(-1, 2)[chosen], self.network.most_stops)
        return paths, costs.ravel()[chosen], merit[chosen], int(max(ahead.size[0], behind.size[0]))

    def reduced_costs(self, duals: Duals, routes: Routes) -> np.ndarray:
        """Infinite for a route that the node has ruled out."""
        reduced = np.full(len(routes), np.inf)
        for graph in duals.node.arcs:
            if len(own := np.flatnonzero(routes.graphs == graph)):
                costs = np.zeros(len(own))
                price_paths(duals.forward(graph), routes.paths[own], costs)
                reduced[own] = costs
        return reduced

    def _inspect(self, duals: Duals, pool: Routes, wish: Wish) -> Priced:
        reduced = self.reduced_costs(duals, pool)
        least = {graph: reduced[pool.graphs == graph].min(initial=0.0) for graph in duals.node.arcs}
        wanted = np.flatnonzero(reduced < wish.below)
        wanted = wanted[np.argsort(reduced[wanted])[: wish.most]]
        return Priced(pool[wanted], reduced[wanted], least, 0)


def ceilings_behind(backward: Graph, middle: Horizon, forward: Graph, ahead: Labels, below: float) -> np.ndarray:
    """Most backward labels lie just past the middle, where the forward ones show which are hopeless."""
    ceiling = np.empty_like(ahead.least)
    set_ceilings(backward, known_within(middle, forward, ahead.least), below, ceiling)
    return ceiling
