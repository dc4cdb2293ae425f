"""Some of a problem's nodes as a problem of their own, in an order that keeps neighbours close in memory."""

from collections.abc import Sequence

import numpy as np

from ..problem import Problem, Route

_A_CACHE_LINE = 8  # distances


def by_neighbourhood(problem: Problem, nodes: np.ndarray) -> np.ndarray:
    """Halve the nodes again and again, between two that lie far apart."""
    if len(nodes) <= _A_CACHE_LINE:
        return nodes
    distance = problem.matrices[0]
    one = nodes[distance[nodes[0], nodes].argmax()]
    other = nodes[distance[one, nodes].argmax()]
    nodes = nodes[np.argsort(distance[one, nodes] ** 2 - distance[other, nodes] ** 2, kind="stable")]
    return np.concatenate([by_neighbourhood(problem, half) for half in np.array_split(nodes, 2)])


def part_of(problem: Problem, nodes: np.ndarray) -> Problem:
    """The depots must come first."""
    first = len(problem.depots)
    depots, customers = nodes[nodes < first], nodes[nodes >= first]
    jobs = problem.jobs.reshape(-1, problem.customers)[:, customers - first]
    jobs["node"] = np.arange(len(depots), len(nodes))
    matrices = np.ascontiguousarray(problem.matrices[:, nodes[:, None], nodes])
    is_symmetric = np.may_share_memory(problem.incoming, problem.matrices)
    return problem._replace(
        jobs=jobs.flatten(),
        depots=problem.depots[depots],
        matrices=matrices,
        incoming=matrices[0] if is_symmetric else problem.incoming[nodes[:, None], nodes],
        service=np.ascontiguousarray(problem.service[:, nodes]),
        deadline=np.ascontiguousarray(problem.deadline[:, depots]),
        customers=len(customers),
        rules=problem.rules and problem.rules._replace(access=problem.rules.access.among(nodes, depots)),
    )


def renumbered(routes: Sequence[Route], numbers: Sequence[int] | dict[int, int]) -> list[Route]:
    return [(t, numbers[depot], kind, tuple(numbers[stop] for stop in stops)) for t, depot, kind, stops in routes]
