"""Pricing at size, on a relaxation of routes: walks with one of their loads on a grid, and with no clock.

Depots that lie near each other are first priced as one, which has the shortest legs and the highest prizes of them
all. A customer that is on no cheap walk of the group is on none of any member, so each depot is left with the few
customers that can matter to it.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from functools import partial
from typing import NamedTuple

import numpy as np

from ..problem.errors import Stopped
from .duals import Duals
from .geography import Geography, clusters
from .grid import grid_for, tightest_measure
from .kernels.memories import Pool, new_pool, rate_remembering, trace_remembering
from .kernels.walks import STOP, Arcs, Store, Walks, new_store, rate_walks, set_tolls, trace_walks
from .neighbourhoods import Neighbourhoods
from .network import Network
from .node import Pricing
from .routes import Routes, together
from .rows import Counts
from .tuning import Tuning

_MOST_STATES = 4_000_000  # in a thread's store, at 32 bytes for each side
_LEVELS_A_STOP = 24, 64  # rounding down then loses from 2% to 0.8% of a vehicle
_CHEAP_STATES = 400_000
_LEAST_LEVELS = 160
_SUBGROUPS = 4
_LABELS_KEPT = 4  # at a customer, in a pass that need not prove
_NARROWING_FROM = 250  # customers, with which even a lone depot first rules some out
_WALKS_A_CUSTOMER = 2  # from one graph
_WALKS_IN_ALL, _LEAST_WALKS = 6, 20  # for each customer, and for each graph


class Reach(Enum):
    KNOWN = 0  # near arcs, among the customers that last mattered to each depot
    NEAR = 1
    ALL = 2  # the one that proves


class Rated(NamedTuple):
    routes: Routes  # the most negative first
    shares: np.ndarray  # [period, depot, customer]; see Duals.bound_by_visits


class _Pass(NamedTuple):
    duals: Duals
    arcs: list[Arcs]  # [period]
    entering: list[np.ndarray]  # [period][customer]: the duals of the cuts that hold it
    on_all_arcs: bool
    remembers: bool
    margin: float
    customers: dict[int, np.ndarray]


class _Found(NamedTuple):
    routes: Routes
    rates: np.ndarray  # [route]
    graph: int
    customers: np.ndarray
    shares: np.ndarray


class WalkPricer:
    def __init__(self, network: Network, helpers: ThreadPoolExecutor, halt: np.ndarray, tuning: Tuning) -> None:
        p = network.problem
        self.network, self.helpers, self.halt, self.tuning = network, helpers, halt, tuning
        self.is_alone: Callable[[], bool] = lambda: True
        self.geography = Geography(p.distance, network.first, p.is_symmetric, tuning.near, tuning.least_cell)
        self.sides = 1 if network.is_symmetric else 2
        fleets = set(zip(network.period.tolist(), network.kind.tolist(), strict=True))
        self.grids = {fleet: grid_for(p, *fleet, self._levels_for(*fleet)) for fleet in fleets}
        self._states = network.size * max((grid.capacity for grid in self.grids.values()), default=0)
        self.neighbourhoods = Neighbourhoods(network, self.geography.near, tuning)
        self._local = threading.local()

    def _levels_for(self, period: int, kind: int) -> int:
        p, size = self.network.problem, self.network.size
        amounts, room = tightest_measure(p, period, kind)
        stops = size * min(1.0, room / amounts.sum()) if amounts.any() else size
        levels = np.clip(_CHEAP_STATES / (p.visit_count * len(p.kinds)), *np.multiply(_LEVELS_A_STOP, stops))
        return int(min(self.tuning.most_levels, _MOST_STATES / size, max(_LEAST_LEVELS, levels)))

    @property
    def fits_memory(self) -> bool:
        """Customers that carry next to nothing can make a grid too fine."""
        return self._states <= 2 * _MOST_STATES

    def price(self, duals: Duals, reach: Reach, used: Routes, margin: float, customers: dict[int, np.ndarray]) -> Rated:
        """The arcs of the routes in `used` count as near.

        `customers` is updated: for each graph, those on a walk of its group that costs less than the margin.
        """
        network, near = self.network, self._near_arcs(used)
        arcs, entering = zip(*(self._with_cuts(near, duals, t) for t in network.problem.periods), strict=True)
        work = _Pass(
            duals,
            list(arcs),
            list(entering),
            reach is Reach.ALL,
            duals.node.pricing is Pricing.MEMORIES,
            margin,
            customers,
        )
        graphs, jobs = np.array(list(duals.node.arcs), np.int64), []
        if reach is Reach.KNOWN:
            jobs = [(np.array([graph]), customers[graph]) for graph in graphs.tolist()]
        else:
            for (period, kind), grid in self.grids.items():
                own = graphs[(network.period[graphs] == period) & (network.kind[graphs] == kind)]
                fitting = self.geography.order[grid.steps[self.geography.order] <= grid.capacity]
                jobs += [(group, fitting) for group in self._split(own, self.tuning.groups)]
        narrows = reach is not Reach.KNOWN and network.first > 1 and network.size >= _NARROWING_FROM
        each = self.helpers.map if len(jobs) > 1 and self.is_alone() else map
        found = [
            part for parts in each(lambda job: self._descend(work, job[0], job[1], narrows), jobs) for part in parts
        ]
        shares = np.zeros((len(network.problem.periods), network.first, network.size))
        for part in found:
            row = shares[network.period[part.graph], network.depot[part.graph]]
            row[part.customers] = np.minimum(row[part.customers], part.shares)
        routes = together([used[:0], *(part.routes for part in found)])
        return Rated(routes[np.argsort(np.concatenate([[], *(part.rates for part in found)]))], shares)

    def _split(self, graphs: np.ndarray, parts: int) -> list[np.ndarray]:
        if not len(graphs):
            return []
        places, most = self.network.depot[graphs], -(-len(graphs) // parts) if len(graphs) >= 2 * parts else 1
        return [graphs[part] for part in clusters(self.network.problem.distance, places, most)]

    def _descend(self, work: _Pass, graphs: np.ndarray, customers: np.ndarray, narrows: bool = False) -> list[_Found]:
        is_group = narrows or len(graphs) > 1
        if self.network.problem.access.has_ties:
            customers = customers[np.any([self.network.may_stop(graph)[customers] for graph in graphs], axis=0)]
        if not is_group:
            work.customers[int(graphs[0])] = customers
        if not len(customers):
            work.customers.update(dict.fromkeys(graphs.tolist(), customers))
            return []
        walks, store = self._walks(work, graphs, customers, work.margin * is_group), self._store(len(work.arcs[0].near))
        if not rate_walks(arcs := work.arcs[self.network.period[graphs[0]]], walks, store):
            raise Stopped
        rates = store.rates[: len(customers)]
        if is_group:
            kept = customers[rates < 0]
            return [found for part in self._split(graphs, _SUBGROUPS) for found in self._descend(work, part, kept)]
        trace, plain = partial(trace_walks, walks, store), rates.copy()
        if work.remembers and rates.any():
            memories, pool = self.neighbourhoods.memories, self._pool()
            if rate_remembering(arcs, memories, walks, store, pool, 0 if work.on_all_arcs else _LABELS_KEPT):
                trace = partial(trace_remembering, walks, store, pool)
        order = np.argsort(rates)[: np.count_nonzero(rates)]
        width = walks.capacity // walks.stops["step"].min() + 1
        most = min(len(order), _LEAST_WALKS + _WALKS_IN_ALL * self.network.size // len(work.duals.node.arcs))
        paths, own_rates = np.full((most, width), self.network.size, np.int16), np.zeros(most)
        count = trace(order, _WALKS_A_CUSTOMER, paths, own_rates)
        routes = self.network.routes(np.full(count, graphs[0]), paths[:count])
        shares = np.maximum(rates, plain)[order] * walks.stops["step"][order]
        return [_Found(routes, own_rates[:count] * walks.capacity, int(graphs[0]), customers[order], shares)]

    def _walks(self, work: _Pass, graphs: np.ndarray, customers: np.ndarray, margin: float) -> Walks:
        network, p = self.network, self.network.problem
        period, kind, depots = int(network.period[graphs[0]]), int(network.kind[graphs[0]]), network.depot[graphs]
        prizes = np.array([work.duals.prizes(graph, np.append(customers, network.size)) for graph in graphs])
        if p.unit_cost.any():
            prizes[:, :-1] -= [network.charges(graph)[customers] for graph in graphs]
        # Half of a route's own cost lies on each leg at the depot, so that a symmetric graph stays symmetric.
        half = (p.fixed_cost[kind] - prizes[:, -1:] - margin) / 2
        stops, grid, places = np.zeros(len(customers), STOP), self.grids[period, kind], network.first + customers
        stops["customer"], stops["step"] = customers, grid.steps[customers]
        stops["cell"], stops["spot"] = self.geography.cell[customers], self.geography.spot[customers]
        stops["prize"] = prizes[:, :-1].max(axis=0) + work.entering[period][customers]
        stops["out"] = (p.distance_cost[kind] * p.distance[depots[:, None], places] + half).min(axis=0)
        if self.sides == 2:
            stops["back"] = (p.returns[kind] * p.distance_cost[kind] * p.distance[places, depots[:, None]] + half).min(
                axis=0
            )
        return Walks(stops, grid.capacity, float(p.distance_cost[kind]), self.sides, work.on_all_arcs)

    def _store(self, arcs: int) -> Store:
        if not hasattr(self._local, "store") or len(self._local.store.sources) < arcs:
            self._local.store = new_store(self.network.size, self._states, 3 * arcs, self.sides, self.halt)
        return self._local.store

    def _pool(self) -> Pool:
        if not hasattr(self._local, "pool"):
            self._local.pool = new_pool(self.tuning.most_walk_labels, self.network.size, self._states, self.sides)
        return self._local.pool

    def _near_arcs(self, used: Routes) -> Arcs:
        size, first, near = self.network.size, self.network.first, self.geography.near
        inner = used.paths[:, 1:] < size
        one = np.concatenate([np.repeat(np.arange(size), near.shape[1]), used.paths[:, :-1][inner]])
        other = np.concatenate([near.ravel(), used.paths[:, 1:][inner]])
        heads, tails = np.divmod(np.unique(np.concatenate([one * size + other, other * size + one])), size)
        distance, none = self.network.problem.distance, np.zeros(0, np.int64)
        ends = [(tails, heads), (heads, tails)][-self.sides :]
        lengths = np.array([distance[first + origin, first + target] for origin, target in ends])
        # The shortest arcs come first, which lets the others fail at the first test.
        order = np.lexsort((lengths[0], heads))
        starts, lengths = np.searchsorted(heads, np.arange(size + 1)), np.ascontiguousarray(lengths[:, order])
        cuts, cells = (none, none, np.zeros(0)), (self.geography.gaps, self.geography.ticks, self.geography.tick)
        return Arcs(distance, first, starts, tails[order], lengths, np.zeros(0), *cuts, *cells)

    def _with_cuts(self, arcs: Arcs, duals: Duals, period: int) -> tuple[Arcs, np.ndarray]:
        """A route earns a cut's dual at each visit to its set, and pays it back on each arc within the set."""
        table = duals.table
        rows = np.flatnonzero((table.counts == Counts.ENTRIES) & (table.period == period) & (duals.values != 0))
        if (duals.values[rows] < 0).any() or len(table.subsets[0]) or len(table.stairs[0]) or len(table.spared[0]):
            raise ValueError("Walks are priced with no subset, knapsack or depot cuts, and no upper limit on entries.")
        members = table.members(rows)
        members.sort_indices()
        starts, cuts, tolls = (
            members.indptr.astype(np.int64),
            members.indices.astype(np.int64),
            np.zeros(len(arcs.near)),
        )
        arcs = arcs._replace(near_tolls=tolls, cut_starts=starts, cuts=cuts, cut_duals=duals.values[rows])
        set_tolls(arcs)
        return arcs, members @ duals.values[rows]
