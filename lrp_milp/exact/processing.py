"""The work on one node: bound it, tighten it, cut it, and split it if that does not suffice."""

from collections.abc import Callable

import numpy as np

from .branching import Split, depot_splits, route_splits, strongest, undecided_depot
from .closing import close
from .context import Context
from .cuts import capacity_cuts, linking_cuts, overload_cuts
from .generation import CLOSE_ENOUGH, Generation, Proof
from .kernels.labels import BITS, CUT_WORDS
from .node import Node, Stuck
from .pricing import EFFORTS, TooManyLabels
from .rows import Counts, Row
from .solution import WHOLE, Solution
from .subset_cuts import subset_cuts

_MOST_PENALTY = 1e5
_MOST_ROUNDS = 200
_ROUGH = 0.5
_QUICK_ROUNDS = 25
_WORTHWHILE = 0.03  # of the gap, for each round of cuts
_SUBSETS_A_ROUND = 50
_CLOSING_SECONDS = 5.0


class Processing:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self.context, self.node, self.network, self.tuning = context, node, context.network, context.tuning
        self._rule_out()
        self.generation = Generation(context, node, on_bound)

    def run(self, should_yield: Callable[[], bool]) -> list[Node]:
        """What is left of the node: nothing, its children, or itself if other nodes are more urgent."""
        node, generation = self.node, self.generation
        if not node.values:
            self._cut_quickly()
        while (solution := self._solve()) is not None:
            node.values.append(generation.master.value)
            splits = depot_splits(solution, node)
            cuts = [] if splits or self._is_tailing_off() else self._cuts(solution)
            if not (splits or cuts or (splits := route_splits(solution, self.tuning.splits))):
                splits, cuts = self._last_resort(solution)
                if generation.is_pruned:
                    break
            generation.store(drop_cuts=bool(splits) or len(node.values) < 2 or node.values[-1] > node.values[-2])
            if generation.proof and not self._tighten(generation.proof):
                break
            if splits:
                return strongest(generation.master, splits, self.context.cutoff).children(node)
            node.add_rows(cuts)
            if should_yield():
                return [node]
            generation.rebuild()
        return []

    def _rule_out(self) -> None:
        node, network = self.node, self.network
        node.upper[(network.plain_cost > self.context.cutoff) & (node.lower == 0)] = 0
        node.arcs = {graph: arcs for graph, arcs in node.arcs.items() if node.upper[network.depot[graph]]}
        node.keep_routes(np.isin(node.routes.graphs, list(node.arcs)) & (node.routes.costs <= 2 * self.context.cutoff))

    def _cut_quickly(self) -> None:
        """Rounds of the cuts that cost pricing nothing, with heuristic pricing alone."""
        generation, values = self.generation, [-np.inf]
        if self.node.basis is None:
            # At the root, a rough first proof comes before any cut, in case time is short.
            generation.converge(tolerance=_ROUGH)
        for _ in range(_QUICK_ROUNDS if self.node.pool is None else 0):
            generation.converge(EFFORTS[:1])
            values.append(generation.master.value)
            gap = self._gap_above(values[-1])
            if generation.is_pruned or gap < 0 or values[-1] - values[max(0, len(values) - 3)] < _WORTHWHILE * gap:
                return
            if not (cuts := self._robust_cuts(generation.solution())):
                return
            generation.store(drop_cuts=values[-1] > values[-2])
            self.node.add_rows(cuts)
            generation.rebuild()

    def _solve(self, tolerance: float = CLOSE_ENOUGH) -> Solution | None:
        """The LP's solution, or None if the node holds no better plan."""
        generation, node = self.generation, self.node
        while not generation.is_pruned:
            try:
                generation.converge(tolerance=tolerance)
            except TooManyLabels:
                self._drop_subset_cuts()
                continue
            solution = generation.solution()
            if (tours := solution.rounded()) is not None:
                self.context.ledger.offer(tours)
            if generation.is_pruned:
                break
            if generation.master.values()[1].max() <= WHOLE / 10:
                return solution
            if node.penalty >= _MOST_PENALTY:
                raise Stuck
            node.penalty *= 10
            generation.store()
            generation.rebuild()
        return None

    def _drop_subset_cuts(self) -> None:
        """Keep the older half."""
        node = self.node
        subsets = np.flatnonzero([row.counts is Counts.PAIRS for row in node.rows])
        if not len(subsets):
            raise Stuck
        self.generation.store()
        node.keep_rows(~np.isin(np.arange(len(node.rows)), subsets[len(subsets) // 2 :]))
        node.values += [np.inf] * 3
        self.generation.rebuild()

    def _is_tailing_off(self) -> bool:
        values = self.node.values
        return len(values) > 2 and values[-1] - values[-3] <= 2 * _WORTHWHILE * self._gap_above(values[-1])

    def _gap_above(self, value: float) -> float:
        """Capped, so that a poor plan, or none, does not make every round of cuts look idle."""
        return min(self.context.cutoff - value, 0.05 * value)

    def _robust_cuts(self, solution: Solution) -> list[Row]:
        parts = [(solution.in_period(period), period) for period in self.network.problem.periods]
        cuts = [cut for part in parts for cut in linking_cuts(*part)]
        if self.tuning.capacity_cuts and len(cuts) < self.network.size / 2:
            cuts += [cut for part in parts for cut in capacity_cuts(*part)]
        return cuts

    def _subset_cuts(self, solution: Solution) -> list[Row]:
        periods = self.network.problem.periods
        active = [row.period for row in self.node.rows if row.counts is Counts.PAIRS]
        most = [min(_SUBSETS_A_ROUND, BITS * CUT_WORDS - active.count(period)) for period in periods]
        return [
            cut for t in periods for cut in subset_cuts(solution.in_period(t), t, most[t], self.node.pool is not None)
        ]

    def _cuts(self, solution: Solution) -> list[Row]:
        cuts = self._robust_cuts(solution)
        if self.tuning.subset_cuts and self.generation.labels < self.tuning.easy_labels:
            cuts += self._subset_cuts(solution)
        return cuts

    def _last_resort(self, solution: Solution) -> tuple[list[Split], list[Row]]:
        """Every sum is whole: a route repeats a stop, a depot is barely too full, or the bound lacks a last digit."""
        generation, value = self.generation, self.generation.master.value
        if len(self.node.values) > _MOST_ROUNDS:
            raise Stuck
        if solution.visits.max(initial=0) > 1 and (cuts := self._subset_cuts(solution)):
            return [], cuts
        if cuts := [cut for t in self.network.problem.periods for cut in overload_cuts(solution.in_period(t), t)]:
            return [], cuts
        generation.store()
        generation.rebuild()
        generation.master.highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
        if self._solve(tolerance=0.0) is None or abs(generation.master.value - value) > 1e-10 * value:
            return [], []
        if splits := undecided_depot(solution, self.node):
            return splits, []
        raise Stuck

    def _tighten(self, proof: Proof) -> bool:
        """Rule out what no better plan can use. False if that closes the node."""
        node, pricer, tuning, duals = self.node, self.context.pricer, self.tuning, proof.duals
        gap = self.context.cutoff * (1 + 1e-11) - proof.bound
        share = gap / self.context.cutoff
        if node.pool is None and share < tuning.fixing_gap and gap < 0.8 * node.tightened_at:
            is_settled = (node.lower == node.upper)[: self.network.first].all() or len(node.values) > 1
            tries = share < tuning.listing_gap and gap < 0.7 * node.listed_at and is_settled
            node.tightened_at, node.listed_at = gap, gap if tries else node.listed_at
            try:
                node.arcs, node.pool = pricer.tighten(duals, gap, tuning.most_listed * tries)
            except TooManyLabels:
                node.tightened_at /= 2
        if node.pool is not None:
            prices = np.array([duals.entry_price(graph) for graph in self.network.graphs])
            node.pool = node.pool[pricer.reduced_costs(duals, node.pool) + prices[node.pool.graphs] < gap]
            listed = set(node.pool[np.isin(node.pool.costs.round(6), node.routes.costs.round(6))].keys())
            node.keep_routes(np.array([key in listed for key in node.routes.keys()], bool))
        else:
            node.keep_routes(pricer.reduced_costs(duals, node.routes) < np.inf)
        is_free = node.lower < node.upper
        node.upper[is_free & (duals.plain > gap)] = 0
        node.lower[is_free & (duals.plain < -gap)] = 1
        self._rule_out()
        return not self._close()

    def _close(self) -> bool:
        node, context = self.node, self.context
        if node.pool is None or len(node.pool) >= min(self.tuning.most_closed, node.closed_at / 2):
            return False
        node.closed_at = len(node.pool)
        best, is_closed = close(self.network, node, node.pool, context.cutoff, _CLOSING_SECONDS, context.ledger.is_over)
        if best is None:
            return is_closed
        context.ledger.offer(self.network.to_tours(best.routes))
        # It is no proof if the checker refused the plan, or if a depot was used but not paid for.
        return is_closed and best.routes.costs.sum() + best.plain @ self.network.plain_cost > context.cutoff
