"""A cheap bound for any size: facility location, with each customer charged a share that no route can undercut.

A route is at least as long as the round trip to any of its stops, and at least as long as half the two shortest legs
at each stop. Either gives a cost for serving a customer from a depot. The assignment rows are then relaxed.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..problem.crisp import CrispProblem, padded
from ..problem.screening import least_depots
from .kernels.shortest import relax

_STEPS = 400
_PATIENCE = 8
_ROWS_AT_ONCE = 256
_ROUNDING = 1e-7


def radial_bounds(p: CrispProblem, should_stop: Callable[[], bool]) -> Iterator[float]:
    """Rising lower bounds. The first comes whatever `should_stop` says."""
    kinds = np.flatnonzero(p.count > 0)
    if not len(kinds) or not p.max_routes.any():
        return
    capacity = np.maximum(padded(p.capacity[kinds]), 1e-300)
    by_legs = p.distance_cost[kinds].min() * _shortest_legs(p)
    with np.errstate(over="ignore"):
        ascents = [_Location(p, by_legs, np.full(1, (p.fixed_cost[kinds] / capacity).min())).ascend()]
        yield next(ascents[0])
        if (trips := _round_trips(p, should_stop)) is not None:
            a_unit = np.full(trips.shape, np.inf)
            for kind, room in zip(kinds, capacity, strict=True):
                np.minimum(a_unit, (p.fixed_cost[kind] + p.distance_cost[kind] * trips) / room, out=a_unit)
            ascents.append(_Location(p, np.zeros(1), a_unit).ascend())
    for bounds in zip(*ascents, strict=False):
        yield max(bounds)
        if should_stop():
            return


def _shortest_legs(p: CrispProblem) -> np.ndarray:
    """[depot, customer]: half of the two shortest legs at the customer, of which both may be to the depot."""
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
    return (np.minimum(home, two[:, 0]) + np.minimum(home, two[:, 1])) / 2


def _round_trips(p: CrispProblem, should_stop: Callable[[], bool]) -> np.ndarray | None:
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
    return ways[0] + ways[-1]


class _Location:
    def __init__(self, p: CrispProblem, a_visit: np.ndarray, a_unit: np.ndarray) -> None:
        first = len(p.depots)
        self.p, self.a_visit, self.a_unit = p, a_visit, np.minimum(a_unit, 1e100)
        self.on_vehicle = _larger(p.delivery, p.pickup)[:, first:]
        self.on_depot = _larger(p.depot_delivery, p.depot_pickup)[:, first:]
        self.shortage, self.fewest = p.shortage[:, first:], least_depots(p)
        self.room = np.minimum(padded(p.depot_capacity), self.on_depot.sum(axis=1).max())[:, None]

    def costs(self, period: int) -> np.ndarray:
        costs = self.a_visit + self.a_unit * self.on_vehicle[period]
        return np.where(self.p.max_routes[:, None] > 0, costs, np.inf)

    def ascend(self) -> Iterator[float]:
        """Subgradient steps on the customers' prices, toward a target a little above the best bound."""
        rent = self.p.opening_cost[:, None] / np.maximum(self.room, 1e-100) / len(self.p.periods)
        prices = np.array([(self.costs(t) + rent * self.on_depot[t]).min(axis=0) for t in self.p.periods])
        best, ambition, failures, direction = 0.0, 0.1, 0, np.zeros(prices.shape)
        for _ in range(min(_STEPS, 20 + 4 * prices.size)):
            prices = np.clip(prices, 0, self.shortage)
            bound, missing = self.evaluate(prices)
            failures = 0 if bound > best else failures + 1
            best = max(best, bound)
            yield best
            if failures >= _PATIENCE:
                ambition, failures = ambition / 2, 0
            direction = np.where((prices >= self.shortage) & (missing > 0), 0, missing) + 0.6 * direction
            prices = prices + direction * (best * (1 + ambition) - bound) / max(1.0, (direction**2).sum())

    def evaluate(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        """The Lagrangian bound, and by how much each customer is short of one visit."""
        p = self.p
        worth = p.opening_cost + sum((profits * shares).sum(axis=1) for profits, shares in self.fillings(prices))
        order = np.argsort(np.where(p.forced_open, -np.inf, np.where(p.max_routes > 0, worth, np.inf)))
        count = min(p.max_depots, max(self.fewest, int((p.forced_open | (worth < 0)).sum())))
        opened = order[:count]
        bound = prices.sum() + worth[opened].sum() - _ROUNDING * prices.sum()
        missing = np.array([1 - shares[opened].sum(axis=0) for _, shares in self.fillings(prices)])
        return (float(bound) * (1 - _ROUNDING) if math.isfinite(bound) else 0.0), missing

    def fillings(self, prices: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each period, each depot's continuous knapsack: [depot, customer] of net costs and of shares taken."""
        for period in self.p.periods:
            net, size = np.minimum(0.0, self.costs(period) - prices[period]), self.on_depot[period]
            shares = (net < 0).astype(float)
            for depot in np.flatnonzero(shares @ size > self.room[:, 0]):
                wanted = np.flatnonzero(shares[depot] * size)
                wanted = wanted[np.argsort(net[depot, wanted] / size[wanted])]
                shares[depot, wanted] = np.clip((self.room[depot] - size[wanted].cumsum()) / size[wanted] + 1, 0, 1)
            yield net, shares


def _larger(delivery: np.ndarray, pickup: np.ndarray) -> np.ndarray:
    """In each period, whichever of the two has the larger sum."""
    return np.where((delivery.sum(axis=1) >= pickup.sum(axis=1))[:, None], delivery, pickup)
