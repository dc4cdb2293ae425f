"""What one vector of duals makes of the graphs, and the Lagrangian bound that it proves."""

import math
from functools import cached_property

import numpy as np

from .kernels.labels import BITS, Graph
from .node import Node
from .rows import Counts, RowTable

_ROUNDING = 1e-13
_SHARING_ERROR = 1e-10  # walks are long, and their costs are divided


class Duals:
    """The values must have the right sign for their rows; apart from that, any will do."""

    def __init__(self, table: RowTable, node: Node, values: np.ndarray) -> None:
        network = self.network = table.network
        self.node, self.values = node, values
        self.plain = network.plain_cost - table.plain @ values
        self.table, width = table, network.size + 1
        on_visits = (values * np.where(table.counts == Counts.VISITS, 1, table.a_route))[table.owner]
        cells = width * table.scope[table.owner] + table.member
        self._on_visits = np.bincount(cells, on_visits, network.scope_count * width).reshape(-1, width)
        on_loads = (np.where(table.counts == counts, values, 0) for counts in (Counts.DELIVERED, Counts.COLLECTED))
        self._on_loads = np.array([np.bincount(table.scope, each, network.scope_count) for each in on_loads])
        sides = np.where(values > 0, table.lower, np.where(values < 0, table.upper, 0))
        terms = np.concatenate([values * sides, self.plain * np.where(self.plain > 0, node.lower, node.upper)])
        self._size = float(np.abs(terms).sum() + np.abs(values).sum())
        self._base = math.fsum(terms) - _ROUNDING * self._size

    def bound(self, least: dict[int, float], most_routes: int) -> float:
        """From a lower bound on the reduced cost in each graph of the node."""
        by_period = np.zeros(len(self.network.problem.periods))
        np.minimum.at(by_period, self.network.period[list(least)], list(least.values()))
        return self._base + most_routes * float(by_period.sum())

    def bound_by_visits(self, shares: np.ndarray) -> float:
        """From shares[period, depot, customer] <= 0, whose sum over a route's stops is at most its reduced cost.

        A visit is made once at most, so its least share is lost once at most. A depot that the duals leave closed
        makes up for its own shares as far as its reduced cost goes.
        """
        first = self.network.first
        is_free = (self.node.lower < self.node.upper)[:first]
        slack = np.where(is_free, np.maximum(0.0, self.plain[:first]), 0.0)
        lost = shares[:, slack == 0].min(axis=1, initial=0.0)
        depots = np.flatnonzero((slack > 0) & shares.any(axis=(0, 2)))
        beyond = [np.minimum(0.0, shares[:, depot] - lost) for depot in depots]
        unpaid = np.zeros(lost.shape)
        for depot, own in zip(depots, beyond, strict=True):
            if -own.sum() > slack[depot]:
                np.minimum(unpaid, own * (1 + slack[depot] / own.sum()), out=unpaid)
        return self._base + float((lost + unpaid).sum()) * (1 + _SHARING_ERROR) - _SHARING_ERROR * self._size

    def prizes(self, graph: int, nodes: np.ndarray | slice = slice(None)) -> np.ndarray:
        """What a route of the graph earns at each node, apart from the rows on entries and on pairs."""
        network, (general, of_depot, of_kind) = self.network, self.network.scopes[graph]
        on_visits = self._on_visits[general, nodes] + self._on_visits[of_depot, nodes] + self._on_visits[of_kind, nodes]
        on_loads = self._on_loads[:, network.scopes[graph]].sum(axis=1)
        return on_visits + on_loads @ network.depot_loads[:, network.period[graph], nodes]

    @cached_property
    def _tolls(self) -> list[np.ndarray]:
        """For each period, what an arc earns from the rows on entries."""
        (rows, members), tolls = self.table.sets, []
        for period in self.network.problem.periods:
            used = np.flatnonzero(self.values[rows] * (self.table.period[rows] == period))
            inside = members[:, used]
            entering = (inside * self.values[rows[used]]) @ (1 - inside).T if len(used) else np.zeros((1, 1))
            tolls.append((entering + entering.T) / 2)
        return tolls

    @cached_property
    def _cuts(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each period, the members, memories and penalties of the subset cuts, the dearest first."""
        (rows, members, memory), cuts = self.table.subsets, []
        for period in self.network.problem.periods:
            here = self.values[rows] * (self.table.period[rows] == period)
            used = np.argsort(here)[: np.count_nonzero(here)]
            cuts.append((_packed(members[:, used]), _packed(memory[:, used]), -here[used]))
        return cuts

    def entry_price(self, graph: int) -> float:
        """What opening the graph's depot adds to the bound."""
        depot = self.network.depot[graph]
        return 0.0 if self.node.lower[depot] else max(0.0, float(self.plain[depot]))

    def forward(self, graph: int) -> Graph:
        """Half of what a node earns lies on each of its arcs, so that a symmetric graph stays symmetric."""
        network = self.network
        period, resources, halves = network.period[graph], network.resources[graph], self.prizes(graph) / 2
        halves[-1] -= network.problem.fixed_cost[network.kind[graph]] / 2
        cost = network.arc_costs(graph) - self._tolls[period] - (halves + halves[:, None])
        if (bits := self.node.arcs[graph]) is not None:
            cost[np.unpackbits(bits, count=cost.size).reshape(cost.shape) == 0] = np.inf
        legs, places = network.leg_times(graph), resources.forward
        if network.problem.is_timed:
            cost[places["opens"] + legs > places["closes"][:, None]] = np.inf
        np.fill_diagonal(cost, np.inf)
        members, remembered, penalty = self._cuts[period]
        return Graph(
            *(cost, legs, places, network.nearest, network.neighbours, network.rank),
            *(members, remembered, penalty, resources.capacity, resources.most_weight, resources.most_light),
            resources.by_weight_alone,
        )

    def mirrored(self, graph: int, forward: Graph) -> Graph:
        places = self.network.resources[graph].backward
        return forward._replace(cost=forward.cost.T.copy(), leg=forward.leg.T.copy(), places=places)


def _packed(flags: np.ndarray) -> np.ndarray:
    words = math.ceil(flags.shape[1] / BITS)
    padded = np.zeros((len(flags), words * BITS), np.int64)
    padded[:, : flags.shape[1]] = flags
    return padded.reshape(len(flags), words, BITS) @ (1 << np.arange(BITS))
