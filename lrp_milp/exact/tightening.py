"""Ruling out, at a node, what no better plan can use: depots, optional visits, arcs and routes.

A plan costs at least the Lagrangian bound plus the reduced costs of all that it uses. So whatever costs more than the
gap can go, and when few routes are left, HiGHS closes the node as a MILP.
"""

import numpy as np

from .closing import close
from .context import Context
from .depot_sets import possible_sets
from .generation import Proof
from .listing import Lister
from .node import Node

_CLOSING_SECONDS = 5.0
_FIXING_AGAIN, _LISTING_AGAIN, _THINNING_AGAIN = 0.7, 0.7, 0.92  # of the gap at the last attempt
_UNSETTLED = 0.15  # of the widest gap, while depots are undecided: most of their graphs will close anyway
_LEAST_LABELS = 40_000


class Tightening:
    def __init__(self, context: Context, node: Node) -> None:
        self.context, self.node, self.network, self.tuning = context, node, context.network, context.tuning

    def rule_out(self) -> bool:
        """What needs no duals. False if that closes the node."""
        node, network, cutoff = self.node, self.network, self.context.cutoff
        node.upper[(network.plain_cost > cutoff) & (node.lower == 0)] = 0
        if (sets := possible_sets(network, node, self.tuning.most_listed_depots)) is not None:
            if not len(sets):
                return False
            node.lower[: network.first], node.upper[: network.first] = sets.min(axis=0), sets.max(axis=0)
        node.arcs = {graph: arcs for graph, arcs in node.arcs.items() if node.upper[network.depot[graph]]}
        node.keep_routes(np.isin(node.routes.graphs, list(node.arcs)) & (node.routes.costs <= 2 * cutoff))
        return True

    def tighten(self, proof: Proof, labels: int) -> bool:
        """`labels` is what the proof took on its hardest graph. False if the node is closed."""
        node, duals = self.node, proof.duals
        gap = self.context.cutoff * (1 + 1e-11) - proof.bound
        if node.pool is None and self.is_due(gap):
            self._remove_arcs(proof, gap, labels)
        if node.pool is None or gap < _THINNING_AGAIN * node.thinned_at:
            self._remove_routes(proof, gap)
        is_free = node.lower < node.upper
        node.upper[is_free & (duals.plain > gap)] = 0
        node.lower[is_free & (duals.plain < -gap)] = 1
        return self.rule_out() and not self._close()

    def is_due(self, gap: float) -> bool:
        """Whether arcs would be removed at this gap."""
        widest = self.tuning.fixing_gap * (1 if self._is_settled else _UNSETTLED) * self.context.cutoff
        return gap < min(widest, _FIXING_AGAIN * self.node.tightened_at)

    @property
    def _is_settled(self) -> bool:
        return bool((self.node.lower == self.node.upper)[: self.network.first].all()) or len(self.node.values) > 1

    def _remove_arcs(self, proof: Proof, gap: float, labels: int) -> None:
        node, tuning, share = self.node, self.tuning, gap / self.context.cutoff
        lists = share < tuning.listing_gap and gap < _LISTING_AGAIN * node.listed_at and self._is_settled
        node.tightened_at, node.listed_at = gap, gap if lists else node.listed_at
        most_labels = max(_LEAST_LABELS, int(tuning.fixing_labels * labels))
        node.arcs, node.pool = Lister(self.context.pricer, proof.duals, gap, most_labels, tuning.most_listed).run(lists)

    def _remove_routes(self, proof: Proof, gap: float) -> None:
        node, pricer, duals = self.node, self.context.pricer, proof.duals
        if node.pool is None:
            return node.keep_routes(pricer.reduced_costs(duals, node.routes) < np.inf)
        node.thinned_at = gap
        prices = np.array([duals.entry_price(graph) for graph in self.network.graphs])
        node.pool = node.pool[pricer.reduced_costs(duals, node.pool) + prices[node.pool.graphs] < gap]
        node.keep_routes(node.routes.are_in(node.pool))

    def _close(self) -> bool:
        node, context = self.node, self.context
        if node.pool is None or len(node.pool) >= min(self.tuning.most_closed, node.closed_at / 2):
            return False
        node.closed_at = len(node.pool)
        best, is_closed = close(context, node, node.pool, _CLOSING_SECONDS)
        if best is None:
            return is_closed
        context.ledger.offer(self.network.to_tours(best.routes))
        # It is no proof if the checker refused the plan, or if a depot was used but not paid for.
        return is_closed and best.routes.costs.sum() + best.plain @ self.network.plain_cost > context.cutoff
