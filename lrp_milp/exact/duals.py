"""What one vector of duals makes of the graphs, and the Lagrangian bound that it proves."""

import math
from functools import cached_property

import numpy as np

from .kernels.labels import Graph, least_surcharges
from .kernels.subsets import CUTS_A_WORD
from .node import Node, Pricing
from .rows import Counts, RowTable

_ROUNDING = 1e-13
_SHARING_ERROR = 1e-10  # walks are long, and their costs are divided


class Duals:
    """The values must have the right sign for their rows; apart from that, any will do."""

    def __init__(self, table: RowTable, node: Node, values: np.ndarray) -> None:
        network = self.network = table.network
        self.node, self.values = node, values
        self._known_tolls: dict[tuple[int, ...], np.ndarray] = {}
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
        """From a lower bound on the reduced cost in each graph. At worst, the kinds that lose most drive first."""
        network, p, graphs = self.network, self.network.problem, list(least)
        worst = np.zeros((len(p.periods), len(p.kinds)))
        np.minimum.at(worst, (network.period[graphs], network.kind[graphs]), list(least.values()))
        driving = np.minimum(np.minimum(p.count, most_routes)[np.argsort(worst)].cumsum(axis=1), most_routes)
        return self._base + float((np.sort(worst) * np.diff(driving, prepend=0)).sum())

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
        """What a route of the graph earns at each node, apart from the rows on entries, subsets and stairs."""
        network, (general, of_depot, of_kind) = self.network, self.network.scopes[graph]
        on_visits = self._on_visits[general, nodes] + self._on_visits[of_depot, nodes] + self._on_visits[of_kind, nodes]
        on_loads = self._on_loads[:, network.scopes[graph]].sum(axis=1)
        return on_visits + on_loads @ network.depot_loads[:, network.period[graph], nodes]

    def _tolls(self, period: int, depot: int) -> np.ndarray:
        """What an arc earns from the rows on entries."""
        (rows, members), (sparing, spared) = self.table.sets, self.table.spared
        left_out = sparing[(spared[depot, 1:] > 0) & (self.values[sparing] != 0)]
        if (key := (period, *left_out.tolist())) not in self._known_tolls:
            values = self.values * (self.table.period == period)
            values[left_out] = 0
            used = np.flatnonzero(values[rows])
            inside = members[:, used]
            entering = (inside * values[rows[used]]) @ (1 - inside).T if len(used) else np.zeros((1, 1))
            self._known_tolls[key] = (entering + entering.T) / 2
        return self._known_tolls[key]

    def _stairs(self, graph: int) -> np.ndarray:
        rows, stairs = self.table.stairs
        if not len(rows):
            return stairs
        used = (self.values[rows] != 0) & (self.table.scope[rows] == self.network.scopes[graph, 1])
        stairs = stairs[used]
        stairs["price"] = -self.values[rows[used]]
        return stairs

    @cached_property
    def _cuts(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each period, the members, memories and penalties of the subset cuts, the dearest first."""
        (rows, sixths, is_total, arcs), cuts, nodes = self.table.subsets, [], self.network.size + 1
        for period in self.network.problem.periods:
            here = self.values[rows] * (self.table.period[rows] == period)
            used = np.argsort(here)[: np.count_nonzero(here)]
            word, low = np.zeros((2, len(rows)), np.int64)
            word[used], low[used] = np.arange(len(used)) // CUTS_A_WORD, 1 << np.arange(len(used)) % CUTS_A_WORD
            high, words = low << CUTS_A_WORD, math.ceil(len(used) / CUTS_A_WORD)
            in_word = (word[:, None] == np.arange(words)).astype(np.int64)
            members = (low * ((sixths == 2) | (sixths == 3)) + high * (sixths >= 3))[:, used] @ in_word[used]
            remembered = np.tile((low + high) * is_total @ in_word, (nodes, nodes, 1))
            owner, one, other = arcs[:, low[arcs[0]] > 0]
            np.bitwise_or.at(remembered, (one, other, word[owner]), (low + high)[owner])
            cuts.append((members, remembered, -here[used]))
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
        cost = network.arc_costs(graph) - self._tolls(int(period), network.depot[graph]) - (halves + halves[:, None])
        if (bits := self.node.arcs[graph]) is not None:
            cost[np.unpackbits(bits, count=cost.size).reshape(cost.shape) == 0] = np.inf
        network.bar_arcs(graph, cost)
        legs, places = network.leg_times(graph), resources.forward
        if network.problem.is_timed:
            cost[places["opens"] + legs > places["closes"][:, None]] = np.inf
        np.fill_diagonal(cost, np.inf)
        members, remembered, penalty = self._cuts[period]
        stairs, keeps_shift = self._stairs(graph), self.node.pricing is not Pricing.WINDOWS
        return Graph(
            *(cost, legs, places, network.nearest, network.neighbours, network.rank),
            *(members, remembered, penalty, stairs, least_surcharges(stairs, resources.most_weight)),
            *(resources.capacity, resources.most_weight, resources.most_light, resources.by_weight_alone),
            *(resources.dawn, resources.dusk, resources.ticks, network.rules(graph, keeps_shift)),
        )

    def mirrored(self, graph: int, forward: Graph) -> Graph:
        places, cost, leg = self.network.resources[graph].backward, forward.cost.T.copy(), forward.leg.T.copy()
        rules = forward.rules and forward.rules._replace(length=forward.rules.length.T.copy())
        return forward._replace(cost=cost, leg=leg, places=places, dawn=-forward.dusk, dusk=-forward.dawn, rules=rules)
