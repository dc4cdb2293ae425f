"""The route model's turn in a run that is too large to be proven: it ends when the search can use the time better."""

import math
from collections.abc import Iterable

from lrp_heuristics.search.sketch import Sketch

from ..exact.solution import Solution
from ..problem.crisp import Tour
from .run import Run

_LEAST_SHARE, _MOST_SHARE = 0.25, 0.6  # of the time that is left
_WORTHWHILE = 0.1  # of the gap, in the latter half of the turn
_WIDEST_GAP = 0.05  # so that a poor plan does not make the bound look idle


class Turn:
    """A ledger that passes everything on to the run."""

    def __init__(self, run: Run) -> None:
        self.run, self.began, self.seconds, self.tours = run, run.clock(), run.remaining, run.tours
        self.solution: Solution | None = None
        self._bounds = [(0.0, run.bound or 0.0)]
        self._at_root = math.inf  # when it was last worked on; the tree gets as long again
        self._is_over = False

    @property
    def cost(self) -> float:
        return self.run.cost

    @property
    def remaining(self) -> float:
        return self.began + _MOST_SHARE * self.seconds - self.run.clock()

    def offer(self, tours: Iterable[Tour]) -> object:
        return self.run.offer(tours)

    def prove(self, source: str, bound: float) -> None:
        self.run.prove(source, bound)
        if bound > self._bounds[-1][1]:
            self._bounds.append((self.run.clock() - self.began, bound))

    def is_over(self) -> bool:
        spent = self.run.clock() - self.began
        if spent > max(_LEAST_SHARE * self.seconds, 2 * self._at_root) and len(self._bounds) > 1:
            now, before = self._bounds[-1][1], max(bound for time, bound in self._bounds if time <= spent / 2)
            self._is_over |= now - before < _WORTHWHILE * min(self.cost - now, _WIDEST_GAP * now)
        self._is_over |= self.remaining < 0
        return self._is_over or self.run.is_over()

    def note(self, solution: Solution) -> None:
        self.solution, self._at_root = solution, self.run.clock() - self.began

    def sketch(self) -> Sketch | None:
        if self.solution is None:
            return None
        return Sketch(self.solution.plain[: self.solution.network.first], list(self.solution.sketched()))
