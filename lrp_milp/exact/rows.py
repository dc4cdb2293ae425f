"""The rows of the master problem. Every row gives a route and its reverse the same coefficient."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.sparse import coo_array, csr_array

from .kernels import columns
from .network import ANY, Network
from .routes import Routes

_CELLS_A_ROUTE = 60  # a first guess


class Counts(IntEnum):
    VISITS = columns.VISITS  # a route's stops among the nodes and, once, its depot
    ENTRIES = columns.ENTRIES  # how often a route enters the set
    PAIRS = columns.PAIRS  # pairs of visits to the set, within its memory
    DELIVERED = columns.DELIVERED  # the route's load on its depot, in the network's units
    COLLECTED = columns.COLLECTED


@dataclass(frozen=True, eq=False, slots=True)
class Row:
    """lower <= routes' coefficients + plain variables' <= upper.

    A row may be limited to a depot or to a kind, unless it counts entries or pairs. One on loads has the depot's node.
    """

    nodes: tuple[int, ...] = ()
    period: int = 0
    depot: int = ANY
    kind: int = ANY
    counts: Counts = Counts.VISITS
    plain: tuple[tuple[int, float], ...] = ()
    lower: float = -math.inf
    upper: float = math.inf
    memory: np.ndarray | None = None  # [node]
    is_cut: bool = False  # may be dropped while it is slack
    a_route: float = 0.0  # is added to each route's load

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for two rows on the same sum."""
        return self.nodes, self.period, self.depot, self.kind, self.counts, self.plain, self.a_route


class RowTable:
    """Rows as arrays. `member` and `owner` list each node of each row."""

    def __init__(self, network: Network, rows: Sequence[Row]) -> None:
        self.network, self.rows = network, rows
        cells = ((r.lower, r.upper, r.a_route, r.period, r.depot, r.kind, r.counts, len(r.nodes)) for r in rows)
        fields = np.fromiter(chain.from_iterable(cells), float, 8 * len(rows)).reshape(-1, 8).T.copy()
        self.lower, self.upper, self.a_route = fields[:3]
        self.period, self.depot, kind, self.counts, sizes = fields[3:].astype(np.int64)
        self.scope = network.scope(self.period, self.depot, kind)
        self.member = np.fromiter(chain.from_iterable(row.nodes for row in rows), np.int64, sizes.sum())
        self.owner = np.repeat(np.arange(len(rows)), sizes)

    def members(self, rows: np.ndarray) -> csr_array:
        """[node, one of these rows], which are in rising order."""
        column = np.full(len(self.rows), -1)
        column[rows] = np.arange(len(rows))
        own = column[self.owner] >= 0
        places = self.member[own], column[self.owner[own]]
        return coo_array((np.ones(own.sum()), places), (self.network.size + 1, len(rows))).tocsr()

    @cached_property
    def subsets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows that count pairs, with their members and their memories as [node, row]."""
        rows = np.flatnonzero(self.counts == Counts.PAIRS)
        flags = np.zeros((2, self.network.size + 1, len(rows)), np.uint8)
        for column, row in enumerate(self.rows[number] for number in rows.tolist()):
            assert row.memory is not None
            flags[0, row.nodes, column], flags[1, :, column] = 1, row.memory
        return rows, flags[0], flags[1]

    @cached_property
    def sets(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows that count entries, with their members as [node, row]."""
        rows = np.flatnonzero(self.counts == Counts.ENTRIES)
        return rows, self.members(rows).toarray()

    @cached_property
    def plain(self) -> csr_array:
        """[plain variable, row]"""
        triples = chain.from_iterable((*cell, i) for i, row in enumerate(self.rows) for cell in row.plain)
        cells = np.fromiter(triples, float).reshape(-1, 3)
        places = cells[:, 0].astype(int), cells[:, 2].astype(int)
        return coo_array((cells[:, 1], places), (len(self.network.plain_cost), len(self.rows))).tocsr()

    @cached_property
    def _index(self) -> columns.RowIndex:
        size = self.network.size
        keys = np.where(self.member < size, self.member, size + self.scope[self.owner])
        starts = np.append(0, np.cumsum(np.bincount(keys, minlength=size + self.network.scope_count)))
        rows, _, memory = self.subsets
        subset = np.zeros(len(self.rows), np.int64)
        subset[rows] = np.arange(len(rows))
        listed = self.owner[np.argsort(keys, kind="stable")]
        loads = self.network.depot_loads
        return columns.RowIndex(starts, listed, self.scope, self.counts, self.a_route, subset, memory, loads)

    def cells(self, routes: Routes) -> csr_array:
        """[route, row]"""
        network, starts, done = self.network, np.zeros(len(routes) + 1, np.int32), 0
        rows, values = np.zeros(0, np.int32), np.zeros(0)
        scopes, periods = network.scopes[routes.graphs], network.period[routes.graphs]
        while done < len(routes):
            more = (len(routes) - done) * (starts[done] // done + 9 if done else _CELLS_A_ROUTE) + len(self.rows)
            rows, values = np.append(rows, np.zeros(more, np.int32)), np.append(values, np.zeros(more))
            out = columns.Cells(starts, rows, values, np.full((len(self.rows), 3), -1))
            done = columns.fill_cells(self._index, routes.paths, scopes, periods, done, out)
        return csr_array((values[: starts[-1]], rows[: starts[-1]], starts), (len(routes), len(self.rows)))
