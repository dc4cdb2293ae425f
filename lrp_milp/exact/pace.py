"""When to price on all arcs. Where that takes seconds it is done seldom, and once more just before time is up."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from .context import Ledger
from .walks import Reach

_CHEAP_SECONDS = 1.5
_SPACING = 4  # times its own length, between two such passes
_CAUTION = 1.4


class Pace:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.has_just_proven = ledger, False
        self._proof = self._near = self._proven_at = 0.0  # the seconds of the last of each pass, and the proof's end
        self._slowing = 0.0  # how much longer it took than a pass on near arcs

    def choose(self, planned: Reach) -> Reach:
        if self._proof < _CHEAP_SECONDS:
            return planned
        needed, since = _CAUTION * max(self._proof, self._slowing * self._near), time.perf_counter() - self._proven_at
        if needed / _CAUTION < self.ledger.remaining < needed + 2 * self._near:
            return Reach.ALL
        return Reach.NEAR if planned is Reach.ALL and since < _SPACING * self._proof else planned

    @contextmanager
    def timing(self, reach: Reach) -> Iterator[None]:
        began = time.perf_counter()
        yield
        seconds, self.has_just_proven = time.perf_counter() - began, reach is Reach.ALL
        if reach is Reach.ALL:
            self._proof, self._proven_at, self._slowing = seconds, began + seconds, seconds / (self._near or seconds)
        elif reach is Reach.NEAR:
            self._near = seconds
