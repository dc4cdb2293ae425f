"""The first phase of Nadizadeh's hybrid: greedy clusters, ranked depots, and the allocation of one to the other."""

import numpy as np

from ..jit import entry, inline
from .judging import Judge, lateness, peak_load
from .setting import Setting

# A depot and the customers of one vehicle.
Cluster = tuple[int, frozenset[int]]
_DEPOT_LOADS = ("depot_delivery", "depot_pickup")


@inline
def fits(j: Judge, members: np.ndarray, size: int, kind: int) -> bool:
    """Whether the vehicle holds the first members, and some depot can drive them in the order of their joining."""
    p = j.problem
    if peak_load(j, members, 0, size) > p.kinds[kind].capacity:
        return False
    for depot in range(len(p.depots)):
        if p.depots[depot].max_routes > 0 and lateness(p, members, 0, size, depot, kind) == 0:
            return True
    return False


@entry
def grow(j: Judge, members: np.ndarray, is_left: np.ndarray, kind: int) -> int:
    """From members[0], add the customer nearest to the last among those that fit, until none does. Tells the size."""
    first, size = len(j.problem.depots), 1
    while size < len(members):
        shortest, nearest = np.inf, -1
        for customer in range(len(is_left)):
            length, members[size] = j.problem.matrices[0, first + members[size - 1], first + customer], customer
            if is_left[customer] and length < shortest and fits(j, members, size + 1, kind):
                shortest, nearest = length, customer
        if nearest < 0:
            break
        members[size], is_left[nearest] = nearest, False
        size += 1
    return size


def greedy_clusters(s: Setting, judge: Judge, rng: np.random.Generator) -> list[list[int]]:
    """Their 4.1.1. Each cluster starts at a random customer, and fills a vehicle drawn from those left."""
    size, fleet, clusters = s.problem.customers, s.problem.kinds["count"].copy(), []
    is_left, members = np.ones(size, dtype=bool), np.zeros(size, np.int64)
    while is_left.any():
        kind = int(rng.choice(np.flatnonzero(fleet > 0) if fleet.max() > 0 else len(fleet)))
        fleet[kind] -= 1
        members[0] = rng.choice(np.flatnonzero(is_left))
        is_left[members[0]] = False
        clusters.append(members[: grow(judge, members, is_left, kind)].tolist())
    return clusters


def distances_to_centres(s: Setting, clusters: list[list[int]]) -> np.ndarray:
    """[depot, cluster]. Without coordinates, the mean distance to the members stands in."""
    first = len(s.problem.depots)
    if not s.has_points:
        return np.array([s.problem.matrices[0, :first, first:][:, members].mean(axis=1) for members in clusters]).T
    centres = np.array([s.points[first:][members].mean(axis=0) for members in clusters])
    return np.linalg.norm(s.points[:first, None] - centres, axis=2)


def allocate(s: Setting, clusters: list[list[int]], among: frozenset[int] | None = None) -> list[Cluster]:
    """Depots in order of their summed distance to the centres each take the nearest clusters that they can hold."""
    distances, depots = distances_to_centres(s, clusters), s.problem.depots
    choices = among or s.usable_depots.tolist()
    ranked = sorted(choices, key=lambda depot: (-depots["forced"][depot], distances[depot].sum(), depot))
    loads = [[s.problem.jobs[field][members].sum() for field in _DEPOT_LOADS] for members in clusters]
    homes: dict[int, int] = {}
    for depot in ranked:
        served, routes = np.zeros(2), depots["max_routes"][depot]
        for cluster in np.argsort(distances[depot], kind="stable").tolist():
            if cluster not in homes and routes and (served + loads[cluster]).max() <= depots["capacity"][depot]:
                homes[cluster], served, routes = depot, served + loads[cluster], routes - 1
    return [(homes.get(number, ranked[-1]), frozenset(members)) for number, members in enumerate(clusters)]
