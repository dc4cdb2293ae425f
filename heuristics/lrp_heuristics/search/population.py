"""The plans that breed.

Survivors must differ from each other by a share of their arcs, which falls to nothing as the budget is spent (Segura,
Coello Coello, Segredo and Hernández Aguirre 2016). So a short run converges soon, and a long one explores for longer.
"""

import numpy as np

from ..plans.snapshots import Candidate
from .tuning import Selection


class Population:
    def __init__(self, jobs: int, size: int, selection: Selection) -> None:
        self.jobs, self.size, self.selection = jobs, size, selection
        self.members: list[Candidate] = []  # the cheapest first
        self._links: dict[Candidate, np.ndarray] = {}

    def parent(self, rng: np.random.Generator) -> Candidate:
        """The better of two."""
        return self.members[int(len(self.members) * min(rng.random(), rng.random()))]

    def admit(self, plans: list[Candidate], left: float) -> None:
        """The cheapest first. While the others are all too near to those chosen, the farthest is next."""
        selection, ranked = self.selection, sorted(self.members + plans, key=lambda plan: plan.cost)
        lag = selection.last_lag + (selection.first_lag - selection.last_lag) * left
        ranked = [plan for plan in ranked if plan.cost <= ranked[0].cost * (1 + lag)]
        arcs = np.array([self._links[plan] if plan in self._links else links(plan, self.jobs) for plan in ranked])
        numbers: dict[frozenset[int], int] = {}
        sets = np.array([numbers.setdefault(plan.depots, len(numbers)) for plan in ranked])
        nearest, chosen = np.full(len(ranked), np.inf), list[int]()
        while len(chosen) < self.size and nearest.any():
            is_apart = nearest > selection.distance * left
            chosen.append(best := int(is_apart.argmax() if is_apart.any() else nearest.argmax()))
            broken = ((arcs != arcs[best, 0]) & (arcs != arcs[best, 1])).sum(axis=(1, 2)) / max(
                1, 2 * len(ranked[0].jobs)
            )
            nearest = np.minimum(nearest, broken + selection.niche * (sets != sets[best]))
        self._links = {ranked[number]: arcs[number] for number in sorted(chosen)}
        self.members = list(self._links)


def links(plan: Candidate, jobs: int) -> np.ndarray:
    """[successor or predecessor, job]. Depot d is jobs + d, and a job that is left out has -1."""
    path, arcs = plan.snapshot.copy(), np.full((2, jobs), -1, np.int32)
    path[plan.starts + 3] = jobs + plan.homes
    arcs[1, plan.jobs] = path[plan.cells - 1]
    path = np.append(path, -1)
    path[plan.starts + 4 + plan.sizes] = jobs + plan.homes
    arcs[0, plan.jobs] = path[plan.cells + 1]
    return arcs
