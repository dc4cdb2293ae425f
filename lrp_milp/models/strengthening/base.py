"""What a block builds on: the printed model's decisions, and the crisp problem at its present settings."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core.expr import LinearExpression

from ..network import Network
from ..papers.shared import Model, Term
from ..units import unit_for

Block = Any


@dataclass
class Base:
    model: Model
    network: Network
    chosen: Collection[str]  # all the blocks that go on it
    implied: Collection[str]  # the printed rows that those make redundant
    should_stop: Callable[[], bool] = bool
    seconds: Callable[[], float] = lambda: math.inf  # that cuts may take
    on_bound: Callable[[float], object] = float
    held: Collection[Any] = ()  # variables that the user has fixed

    @cached_property
    def x(self) -> dict[tuple[str, str, str, int], Any]:
        return dict(self.model.x.items())

    def use(self, i: str, j: str, t: int, vehicles: list[str] | None = None) -> Term:
        """Of an arc, by any of the vehicles."""
        return LinearExpression([self.x[i, j, k, t] for k in vehicles or self.network.vehicles])

    def entering(self, j: str, k: str, t: int) -> Term:
        return LinearExpression([self.x[i, j, k, t] for i in self.network.before[j]])

    def leaving(self, i: str, k: str, t: int) -> Term:
        return LinearExpression([self.x[i, j, k, t] for j in self.network.before[i]])

    def served(self, j: str, t: int) -> Term:
        return 1 - self.model.unserved[j, t] if (j, t) in self.model.unserved else 1

    @cached_property
    def loads(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Deliveries, pickups and capacities in a unit that suits a solver. What is far too large is cut to size."""
        p = self.network.problem
        capacity = np.minimum(p.capacity, (p.delivery + p.pickup).sum(axis=1).max())
        unit = unit_for(capacity.max())
        too_large = 2 * capacity.max() / unit + 1
        return np.minimum(p.delivery / unit, too_large), np.minimum(p.pickup / unit, too_large), capacity / unit

    def by_visit(self, values: np.ndarray) -> dict[tuple[str, int], float]:
        """From [period, node]."""
        rows = zip(self.network.periods, values.tolist(), strict=True)
        return {(name, t): value for t, row in rows for name, value in zip(self.network.places, row, strict=True)}
