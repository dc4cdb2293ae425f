"""The restricted master LP, solved roughly by a first-order method. Its value is never taken for a bound."""

import numpy as np
from scipy.sparse import vstack

from .kernels.gradient import COLUMN, ROW, Program, descend
from .network import Network
from .node import Node
from .routes import Routes, together
from .rows import RowTable
from .solution import Solution

_STEPS = 250  # are averaged
# These three are shares of the mean cost of a visit.
_PRIMAL_WEIGHT = 0.3
_BOX = 0.03  # without it, a first master that has no solution sends the duals off for good
_MARGIN = 0.1  # of reduced cost, within which a column moves
_NARROWEST_BOX, _WIDEST_BOX = 0.015, 0.15
_WIDENING, _NARROWING = 1.15, 0.6
_USED = 1e-3
_MOST_VISITS = 1.5  # on average: values that wind up while the box holds the duals would later drive them too far
_MOST_ROUTES_A_VISIT = 6
_NEW_ROUTES_A_VISIT = 2
_LEAST_VISITS = 400  # smaller instances keep as many routes as this one


class RoughMaster:
    """It keeps its state in the node: the duals in `centre`, and the values in `shares`."""

    def __init__(self, network: Network, node: Node) -> None:
        assert node.shares is not None
        self.network, self.node, self.unit = network, node, node.visit_cost
        self.plain, self.shares = np.split(node.shares, [len(network.plain_cost)])
        self.box = _BOX
        self.plain = np.clip(self.plain, node.lower, node.upper)
        self.keep(np.isin(node.routes.graphs, list(node.arcs)))

    def keep(self, kept: np.ndarray) -> None:
        self.node.routes, self.shares = self.node.routes[kept], self.shares[kept]
        self.node.shares = np.append(self.plain, self.shares)

    def solve(self, rounds: int) -> None:
        node, network = self.node, self.network
        table = self.table = RowTable(network, node.rows)
        cells = vstack([table.plain, table.cells(node.routes)], format="csr")
        columns, rows, count = np.zeros(cells.shape[0], COLUMN), np.zeros(cells.shape[1], ROW), len(self.shares)
        columns["start"], columns["end"] = cells.indptr[:-1], cells.indptr[1:]
        columns["cost"] = np.append(network.plain_cost, node.routes.costs)
        columns["lower"], columns["upper"] = np.pad(node.lower, (0, count)), np.append(node.upper, [np.inf] * count)
        rows["lower"], rows["upper"] = table.lower, table.upper
        values, duals = np.append(self.plain, self.shares), node.centre.copy()
        scratch = np.zeros(len(rows)), np.zeros(len(columns), np.uint32)
        program = Program(columns, rows, cells.indices.astype(np.uint32), cells.data, duals, *scratch)
        sizes, stops = self._dual_sizes(table), (node.routes.paths < network.size).sum(axis=1)
        for _ in range(rounds):
            box = self.box * np.maximum(sizes, np.abs(duals))
            rows["least"], rows["most"], rows["total"] = duals - box, duals + box, 0
            columns["value"], columns["total"] = values, 0
            descend(program, _STEPS, _PRIMAL_WEIGHT * self.unit, _MARGIN * self.unit)
            values, duals[:] = columns["total"] / _STEPS, rows["total"] / _STEPS
            if (visits := values[len(self.plain) :] @ stops / network.problem.visit_count) > _MOST_VISITS:
                values[len(self.plain) :] /= visits
        node.centre, node.shares = duals, values
        self.plain, self.shares = np.split(values, [len(self.plain)])
        self.reduced, self.activity = (columns["cost"] - cells @ duals)[len(self.plain) :], values @ cells

    def adapt(self, has_gained: bool) -> None:
        """The box is a trust region: it widens while the bound follows the master, and narrows when it does not."""
        self.box = min(_WIDEST_BOX, self.box * _WIDENING) if has_gained else max(_NARROWEST_BOX, self.box * _NARROWING)

    def _dual_sizes(self, table: RowTable) -> np.ndarray:
        """About what each row's dual may come to: a visit's cost, or for a row on depots alone a depot's."""
        sizes = np.full(len(table.rows), max(self.unit, float(np.median(self.network.problem.opening_cost))))
        sizes[table.owner] = self.unit
        return sizes

    def solution(self) -> Solution:
        used = np.flatnonzero(self.shares > _USED)
        return Solution(self.network, self.plain, self.node.routes[used], self.shares[used])

    def renew(self, routes: Routes) -> None:
        """Take in the first of these that are new, in place of the least promising."""
        node, visits = self.node, max(_LEAST_VISITS, self.network.problem.visit_count)
        merit = np.where(self.shares > _USED, -np.inf, self.reduced)
        self.keep(np.sort(np.argsort(merit)[: max(_MOST_ROUTES_A_VISIT * visits, np.isinf(merit).sum())]))
        known, every = len(node.routes), together([node.routes, routes])
        firsts = np.sort(np.unique(every.hashes(), return_index=True)[1])
        fresh = firsts[firsts >= known][: _NEW_ROUTES_A_VISIT * visits]
        node.routes = every[np.append(np.arange(known), fresh)].trimmed()
        self.shares = np.pad(self.shares, (0, len(fresh)))
        node.shares = np.append(self.plain, self.shares)

    def drop_idle_cuts(self, least_slack: float) -> None:
        table, node = self.table, self.node
        slack = np.minimum(table.upper - self.activity, self.activity - table.lower)
        is_cut = np.fromiter((row.is_cut for row in node.rows), bool)
        node.keep_rows(~(is_cut & (node.centre == 0) & (slack >= least_slack)))
