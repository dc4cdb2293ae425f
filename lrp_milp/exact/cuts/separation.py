"""Which cuts are sought at a node. Those that cost pricing little come first; rank-1 cuts only while labels are few."""

from collections.abc import Callable

import numpy as np

from ..context import Context
from ..master.constraints import Constraint, RouteCoefficient
from ..master.solution import WHOLE, MasterSolution
from ..node import Node
from ..params import ProofParams
from ..pricing.rank1_states import CUT_WORDS, CUTS_A_WORD
from ..reduction.depot_sets import possible_sets
from .capacity import capacity_cuts
from .cover import cover_cuts
from .depot_capacity import depot_capacity_cuts
from .depot_hull import hull_cuts
from .knapsack import knapsack_cuts
from .linking import linking_cuts, overload_cuts
from .rank1 import Memory, rank1_cuts

_RANK1_CUTS_A_ROUND = 50  # few enough to see what they cost pricing before more are added
_CYCLING_VALUE = 0.1  # of a route whose cycles are forbidden: at 0.3 the trees were larger

Separator = Callable[[MasterSolution, int], list[Constraint]]  # for the routes of one period


def bearable_memory(stops_a_route: float, labels_a_customer: float, params: ProofParams) -> Memory:
    """As much as pricing can bear. Labels may be many though the LP's routes are short, as with a mixed fleet."""
    has_short_routes = stops_a_route <= params.full_memory_stops
    has_few_labels = labels_a_customer < params.node_memory_labels
    if has_short_routes and has_few_labels:
        return Memory.FULL
    return Memory.NODES if has_short_routes or has_few_labels else Memory.EDGES


class Separation:
    def __init__(self, context: Context, node: Node) -> None:
        self.node = node
        self.network = context.network
        self.params = context.params
        self._side = context.side_constraints
        self._effort = context.effort

    def all_cuts(self, solution: MasterSolution) -> list[Constraint]:
        cuts = self.cheap_cuts(solution)
        if self.params.rank1_cuts and self.node.labels < self.params.easy_labels:
            cuts += self._rank1_cuts(solution)
        return cuts

    def cheap_cuts(self, solution: MasterSolution) -> list[Constraint]:
        """While many links are violated, the routes are about to change too much for other cuts on them."""
        self._forbid_cycles(solution)
        periods = _by_period(solution)
        cuts = self._separate("linking", linking_cuts, periods)
        if len(cuts) < self.network.customer_count / 2:
            if self.params.capacity_cuts:
                cuts += self._separate("capacity", capacity_cuts, periods)
            if self.params.depot_cuts:
                cuts += self._separate("depot capacity", depot_capacity_cuts, periods)
            if self.params.knapsack_cuts and not self.node.relaxation.ignores_load:
                cuts += self._separate("knapsack", knapsack_cuts, periods)
        return cuts + self._on_depots(solution) + self.side_constraints(solution)

    def _forbid_cycles(self, solution: MasterSolution) -> None:
        """Growing the ng-sets cuts off a solution too, and takes no constraint (Roberti and Mingozzi 2014)."""
        if self.node.pool is None:
            self.network.ng_sets.grow(solution.routes[solution.values > _CYCLING_VALUE].paths)

    def side_constraints(self, solution: MasterSolution) -> list[Constraint]:
        """Those that have waited outside the master."""
        return self._side.violated(solution, self.node.constraints)

    def _on_depots(self, solution: MasterSolution) -> list[Constraint]:
        if np.abs(solution.opened - solution.opened.round()).max() <= WHOLE:
            return []
        with self._effort.timing("separation"):
            sets = possible_sets(self.network, self.node, self.params.most_listed_depots)
            if sets is None:
                return self._effort.counted("cover", cover_cuts(solution))
            return self._effort.counted("depot hull", hull_cuts(solution, sets))

    def _rank1_cuts(self, solution: MasterSolution) -> list[Constraint]:
        known = [each for each in self.node.constraints if each.coefficient is RouteCoefficient.RANK1]
        memory = self._memory(solution)

        def in_period(part: MasterSolution, period: int) -> list[Constraint]:
            room = CUTS_A_WORD * CUT_WORDS - sum(cut.period == period for cut in known)
            return rank1_cuts(part, period, min(_RANK1_CUTS_A_ROUND, room), memory, known)

        return self._separate("rank-1", in_period, _by_period(solution))

    def _memory(self, solution: MasterSolution) -> Memory:
        """Over an enumerated pool there are no labels at all."""
        if self.node.pool is not None:
            return Memory.FULL
        return bearable_memory(solution.stops_a_route, self.node.labels / self.network.customer_count, self.params)

    def _separate(self, family: str, separator: Separator, periods: list[MasterSolution]) -> list[Constraint]:
        with self._effort.timing("separation"):
            cuts = [cut for period, part in enumerate(periods) for cut in separator(part, period)]
        return self._effort.counted(family, cuts)

    def against_whole_solution(self, solution: MasterSolution) -> list[Constraint]:
        """Every sum is whole, and yet it is no plan: a route repeats a stop, or a depot is barely too full."""
        if solution.visits.max(initial=0) > 1 and (cuts := self._rank1_cuts(solution)):
            return cuts
        return self._separate("depot overload", overload_cuts, _by_period(solution))

    def without_newer_rank1_cuts(self) -> np.ndarray | None:
        """[constraint]: all but the newer half of those cuts. None if there are no such cuts."""
        rank1 = np.flatnonzero([each.coefficient is RouteCoefficient.RANK1 for each in self.node.constraints])
        if not len(rank1):
            return None
        return ~np.isin(np.arange(len(self.node.constraints)), rank1[len(rank1) // 2 :])


def _by_period(solution: MasterSolution) -> list[MasterSolution]:
    return [solution.in_period(period) for period in solution.problem.periods]
