"""Sets of depots to start from, and moves from one set to another."""

import math
from collections.abc import Iterator
from itertools import cycle, islice

from ..plans.siting import MOVE_SHAPES, MOVE_SHARES, Siting
from .workshop import Workshop

_SHORTLIST = 16
_RIVALS = 6  # random moves of which the estimate picks one
_ATTEMPTS = 20


class DepotSets:
    """With the addition `siting`, a facility-location estimate guides the choices. Without it they are blind."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.rng, self.is_guided = shop, shop.rng, shop.setting.is_on("siting")
        self.usable = frozenset(shop.setting.usable_depots.tolist())
        self.first = shop.finish([], self.usable, pays_tolls=True)
        self.siting = Siting(shop.problem, max(1, len(self.first.routes)), shop.scales.missing_price)
        self.shortlist = [self.first.depots]
        if self.is_guided and len(self.usable) > 1 and not shop.budget.out_of_time:
            self.shortlist = (
                self.siting.shortlist(self.first.depots, _SHORTLIST, 1, shop.setting.seed) or self.shortlist
            )

    def starts(self, count: int) -> Iterator[frozenset[int]]:
        """At least one, and fewer than `count` if time runs out."""
        for depots in islice(cycle(self.shortlist), count):
            yield depots if self.is_guided else self._roomy(self.siting.forced & self.usable, frozenset()) or depots
            if self.shop.budget.out_of_time:
                return

    def near(self, depots: frozenset[int]) -> frozenset[int]:
        """Until some plan is feasible, half the moves only open depots."""
        if math.isinf(self.shop.budget.best) and self.rng.random() < 0.5:
            return self.fitted(depots | self._some(self.usable - depots, 1 + len(depots) // 4))
        options: list[frozenset[int]] = []
        wanted = 1 + int(self.rng.integers(_RIVALS)) if self.is_guided else 1
        for closes, opens in MOVE_SHAPES[self.rng.choice(len(MOVE_SHAPES), _ATTEMPTS, p=MOVE_SHARES)]:
            closed = self._some(depots - self.siting.forced, closes)
            option = self._roomy(depots - closed | self._some(self.usable - depots, opens), closed)
            if option and option != depots:
                options.append(option)
            if len(options) == wanted:
                break
        return min(options, key=self.siting.cost, default=depots)

    def fitted(self, depots: frozenset[int]) -> frozenset[int]:
        """The set, with more depots if it has too little room. One that is not allowed gives way to the best start."""
        return self._roomy(depots, frozenset()) or self.shortlist[0]

    def _some(self, depots: frozenset[int], count: int) -> frozenset[int]:
        return frozenset(self.rng.permutation(sorted(depots))[:count].tolist())

    def _roomy(self, depots: frozenset[int], barred: frozenset[int]) -> frozenset[int]:
        """Empty if random additions lead to no set that is allowed."""
        room, required = self.siting.sites.room, self.siting.sites.required
        while (not depots or room[list(depots)].sum() < required) and (free := self.usable - depots - barred):
            depots |= self._some(free, 1)
        return depots if self.siting.allows(depots) else frozenset()
