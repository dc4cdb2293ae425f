"""A cheap bound for any size: facility location, with each customer charged a share that no route can undercut.

A route is at least as long as the round trip to any of its stops, and at least as long as half the two shortest legs
at each stop. An open route is as long as the way out, and as each stop's shortest leg. Either gives a cost for serving
a customer from a depot. The assignment rows are then relaxed.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..problem.crisp import CrispProblem, padded
from .kernels.shortest import relax
from .location import Location

_ROWS_AT_ONCE = 256


def radial_bounds(p: CrispProblem, should_stop: Callable[[], bool]) -> Iterator[float]:
    """Rising lower bounds. The first comes whatever `should_stop` says."""
    kinds = np.flatnonzero(p.count > 0)
    if not len(kinds) or not p.max_routes.any():
        return
    capacity = np.maximum(padded(p.capacity[kinds]), 1e-300)
    shortest, second = _shortest_legs(p)
    by_legs = np.full(shortest.shape, np.inf)
    for returns in set(p.returns[kinds].tolist()):
        rate = p.distance_cost[kinds][p.returns[kinds] == returns].min()
        np.minimum(by_legs, rate * ((shortest + second) / 2 if returns else shortest), out=by_legs)
    with np.errstate(over="ignore"):
        ascents = [Location(p, by_legs, np.full(1, (p.fixed_cost[kinds] / capacity).min())).ascend()]
        yield next(ascents[0])
        if (ways := _ways_out_and_back(p, should_stop)) is not None:
            a_unit = np.full(shortest.shape, np.inf)
            for kind, room in zip(kinds, capacity, strict=True):
                trips = ways[0] + ways[1] * p.returns[kind]
                np.minimum(a_unit, (p.fixed_cost[kind] + p.distance_cost[kind] * trips) / room, out=a_unit)
            ascents.append(Location(p, np.zeros(1), a_unit).ascend())
    for bounds in zip(*ascents, strict=False):
        yield max(bounds)
        if should_stop():
            return


def _shortest_legs(p: CrispProblem) -> tuple[np.ndarray, np.ndarray]:
    """[depot, customer]: the two shortest legs at the customer, of which both may be to the depot."""
    first = len(p.depots)
    two = np.full((len(p.customers), 2), np.inf)
    for start in range(first, len(p.nodes), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        out = p.distance[rows, first:]
        legs = out.copy() if p.is_symmetric else np.minimum(out, p.distance[first:, rows].T)
        np.fill_diagonal(legs[:, start - first :], np.inf)
        padding = np.full((len(legs), 1), np.inf)
        two[start - first :][: len(legs)] = np.partition(np.hstack([legs, padding]), 1, axis=1)[:, :2]
    home = np.minimum(p.distance[:first, first:], p.distance[first:, :first].T)
    return np.minimum(home, two[:, 0]), np.minimum(home, two[:, 1])


def _ways_out_and_back(p: CrispProblem, should_stop: Callable[[], bool]) -> tuple[np.ndarray, np.ndarray] | None:
    """[depot, customer], by shortest paths: a matrix may break the triangle inequality."""
    first, ways = len(p.depots), []
    for distance in [p.distance] if p.is_symmetric else [p.distance, p.distance.T.copy()]:
        reach = distance[:first].copy()
        pending = np.full(reach.shape, np.inf)
        while (reach < pending * (1 - 1e-12))[:, first:].any():
            for start in range(first, len(distance), _ROWS_AT_ONCE):
                if should_stop():
                    return None
                relax(distance, reach, pending, start, min(len(distance), start + _ROWS_AT_ONCE))
        ways.append(reach[:, first:])
    return ways[0], ways[-1]
