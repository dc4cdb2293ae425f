"""The work on a node that is too large for the simplex method, or not yet ready for it.

A Lagrangian bound holds for any duals. So the master is solved roughly, and most rounds price walks on a few arcs and
only estimate the bound. Now and then a pass on all arcs proves it. When the estimate stalls, the node is split on its
depots or its fleet, or else handed to the simplex method with its duals, cuts and columns.
"""

import math
from collections.abc import Callable

import numpy as np

from .branching import rough_split
from .context import Context
from .covers import cover_cuts
from .cuts import last_route_cuts, linking_cuts, sparse_capacity_cuts
from .duals import Duals
from .node import Node, Pricing, Stuck
from .pace import Pace
from .rough_master import RoughMaster
from .rough_pricing import RoughPricing
from .rows import Row
from .solution import Solution
from .walks import Reach

_AVERAGES_A_ROUND = 3
_REACHES = (Reach.NEAR, Reach.KNOWN, Reach.KNOWN, Reach.NEAR, Reach.KNOWN, Reach.ALL)
# These four are shares of the estimate.
_SETTLED = 0.02  # is lost to pricing when capacity cuts begin
_RIPE = 0.01  # is lost, and gained in half a cycle, when walks give way to a finer pricing
_CALM = 0.003  # is lost in each of several rounds, once the duals have settled
_WIDEST_GAP = 0.05
_WORTHWHILE = 0.03  # of the gap, for each cycle of passes
_IDLE_SLACK = 0.02
_CIRCLING = 8  # cycles without any gain: the walks that pricing still finds cannot be forbidden
_MOST_CYCLES = 200
_HANDED_OVER = 3  # routes for each visit


def ascend(context: Context, node: Node, on_bound: Callable[[], None], should_yield: Callable[[], bool]) -> list[Node]:
    """What is left of the node: nothing, its children, or itself."""
    return Ascent(context, node, on_bound).run(should_yield)


class Ascent:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self.context, self.node, self.on_bound, self.network = context, node, on_bound, context.network
        node.arcs = {graph: arcs for graph, arcs in node.arcs.items() if node.upper[self.network.depot[graph]]}
        self.master, self.pricing = RoughMaster(self.network, node), RoughPricing(context, node)
        self.rng = np.random.default_rng([node.depth, len(node.values)])
        self.estimates, self.lost, self.pace = [-math.inf], math.inf, Pace(context.ledger)
        self.losses = [math.inf]  # since the pricing last changed

    def run(self, should_yield: Callable[[], bool]) -> list[Node]:
        node = self.node
        while not self._has_stalled():
            for reach in _REACHES:
                self._round(self.pace.choose(Reach.NEAR if reach is Reach.ALL and self._is_unready() else reach))
                if node.bound > self.context.cutoff:
                    return []
                if self._is_ripe():
                    self._refine()
            node.values.append(self.estimates[-1])
            if self._has_stalled() or (self.network.has_rules and self._has_settled()):
                self._refine()
            if should_yield():
                return [node]
        if not self.pace.has_just_proven:
            self._round(Reach.ALL)
        return self._move_on()

    def _round(self, reach: Reach) -> None:
        node, master = self.node, self.master
        master.solve(_AVERAGES_A_ROUND)
        duals, solution = Duals(master.table, node, node.centre), master.solution()
        with self.pace.timing(reach):
            routes, estimate, bound = self.pricing.price(duals, solution.routes, reach)
        self.lost = (duals.bound({}, 0) - estimate) / max(abs(estimate), master.unit)
        self.losses.append(self.lost)
        master.adapt(estimate > self.estimates[-1])
        self.estimates.append(estimate)
        if bound is not None:
            node.bound = max(node.bound, bound)
            self.on_bound()
        if not node.depth and self.lost < _SETTLED:
            self.context.on_root(solution, duals.plain, estimate)
        master.renew(routes)
        self.pricing.forbid_cycles(solution)
        master.drop_idle_cuts(_IDLE_SLACK)
        node.add_rows(self._cuts(solution))

    def _is_ripe(self) -> bool:
        if self.node.pricing is not Pricing.WALKS or len(self.estimates) <= len(_REACHES) or self.lost > _RIPE:
            return False
        return self.estimates[-1] - self.estimates[-1 - len(_REACHES) // 2] < _RIPE * self.estimates[-1]

    def _has_settled(self) -> bool:
        return max(self.losses[-len(_REACHES) // 2 :]) < _CALM

    def _is_unready(self) -> bool:
        """For a proof by labels with rules. It is dear, and far dearer at duals that still swing."""
        return self.network.has_rules and self.node.pricing.is_by_labels and not self._has_settled()

    def _refine(self) -> None:
        node, solution = self.node, self.master.solution()
        if (finer := self.pricing.finer(solution)) is node.pricing:
            return
        node.pricing, node.values, self.losses = finer, [], [math.inf]
        if finer.is_by_labels:
            self.master.keep(self._are_real())
        self.pricing.forbid_cycles(solution)

    def _are_real(self) -> np.ndarray:
        tours, p = self.network.to_tours(self.node.routes), self.network.problem
        return np.array([len(set(tour.stops)) == len(tour.stops) and p.tour_fits(tour) for tour in tours], bool)

    def _cuts(self, solution: Solution) -> list[Row]:
        cuts = cover_cuts(solution)
        for period in self.network.problem.periods:
            part = solution.in_period(period)
            cuts += linking_cuts(part, period) + last_route_cuts(part, period)
            if self.context.tuning.capacity_cuts and self.lost < _SETTLED:
                cuts += sparse_capacity_cuts(part, period, self.rng)
        known = {row.key for row in self.node.rows if row.is_cut}
        return [cut for cut in cuts if cut.key not in known]

    def _has_stalled(self) -> bool:
        values, patience = self.node.values, 1 if self.node.depth else 3
        if len(values) <= patience:
            return False
        best, before = max(values), max(values[:-patience])
        gap = min(self.context.cutoff - best, _WIDEST_GAP * abs(best))
        is_flat = best - before <= patience * _WORTHWHILE * gap and self.lost * abs(best) < 0.3 * gap
        is_circling = len(values) > _CIRCLING and best <= max(values[:-_CIRCLING])
        return is_flat or is_circling or len(values) >= _MOST_CYCLES

    def _move_on(self) -> list[Node]:
        node = self.node
        split = rough_split(self.master.solution(), node) if self.context.tuning.splits_roughly else None
        if split:
            return split.children(node)
        if not (self.context.tuning.hands_over and self.context.labels_can_follow):
            raise Stuck
        self._hand_over()
        return [node]

    def _hand_over(self) -> None:
        """The simplex master takes real routes only."""
        node, network, master = self.node, self.network, self.master
        master.solve(1)
        master.drop_idle_cuts(-math.inf)
        node.routes = node.routes[np.argsort(master.reduced)[: _HANDED_OVER * network.problem.visit_count]]
        real = network.to_tours(node.routes[self._are_real()])
        node.routes = network.from_tours(list(dict.fromkeys([*(self.context.ledger.tours or ()), *real])))
        node.shares, node.values, node.anchor, node.pricing = None, [], node.centre, Pricing.LABELS
