"""Selection and survival, for the two genetic algorithms.

Survivors must differ from each other by a share of their arcs, as in the population management of Sörensen and Sevaux
(2006). The share falls to nothing as the budget is spent, so a long run explores for longer.
"""

import numpy as np

from .workshop import Member, Workshop, jobs_of

_FIRST_DISTANCE = 0.2


def roulette(members: list[Member], pairs: int, rng: np.random.Generator) -> list[tuple[Member, Member]]:
    """Each is drawn in proportion to the inverse of its cost."""
    shares = 1 / np.array([member.fitness + 1e-100 for member in members])
    return [(members[a], members[b]) for a, b in rng.choice(len(members), (pairs, 2), p=shares / shares.sum())]


def links(member: Member, jobs: int) -> np.ndarray:
    """[successor or predecessor, job]. Depot d is jobs + d, and a job that is left out has -1."""
    following, preceding = [-1] * jobs, [-1] * jobs
    for route in member.routes:
        stops, home = jobs_of(route), jobs + route[1]
        for before, job, after in zip((home, *stops), stops, (*stops[1:], home), strict=False):
            preceding[job], following[job] = before, after
    return np.array([following, preceding])


def survivors(shop: Workshop, members: list[Member], count: int) -> list[Member]:
    """The fittest first. While the others are all too near to those chosen, the farthest is next."""
    ranked = sorted(members, key=lambda member: member.fitness)
    if not shop.setting.is_on("diversity"):
        return ranked[:count]
    jobs = len(shop.problem.jobs)
    arcs, least = np.array([links(member, jobs) for member in ranked]), _FIRST_DISTANCE * (1 - shop.budget.progress)
    nearest, chosen = np.full(len(ranked), np.inf), list[int]()
    while len(chosen) < min(count, len(ranked)):
        is_apart = nearest > least
        chosen.append(best := int(is_apart.argmax() if is_apart.any() else nearest.argmax()))
        broken = (arcs != arcs[best, 0]) & (arcs != arcs[best, 1])
        nearest = np.minimum(nearest, broken.mean(axis=(1, 2)))
        nearest[best] = -1
    return [ranked[index] for index in chosen]
