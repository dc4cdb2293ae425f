"""Plans as flat arrays, and back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..problem import Problem, Route, job_of
from .state import HEADER

# Period, depot, kind, size, then the jobs.
StoredRoute = tuple[int, ...]


def stored_routes(snapshot: np.ndarray) -> Iterator[StoredRoute]:
    flat, start = snapshot[: snapshot[0]].tolist(), 1
    while start < len(flat):
        end = start + HEADER + flat[start + 3]
        yield tuple(flat[start:end])
        start = end


def snapshot_of(routes: Iterable[StoredRoute]) -> np.ndarray:
    flat = [number for route in routes for number in route]
    return np.array([1 + len(flat), *flat], np.int32)


def to_stored(problem: Problem, route: Route) -> StoredRoute:
    period, depot, kind, stops = route
    return (period, depot, kind, len(stops), *(job_of(problem, period, node) for node in stops))


def to_routes(problem: Problem, snapshot: np.ndarray) -> list[Route]:
    nodes = problem.jobs["node"].tolist()
    return [(r[0], r[1], r[2], tuple(nodes[job] for job in r[HEADER:])) for r in stored_routes(snapshot)]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible plan."""

    cost: float
    snapshot: np.ndarray

    @cached_property
    def depots(self) -> frozenset[int]:
        return frozenset(route[1] for route in stored_routes(self.snapshot))
