"""Capacitated facility location, bounded by relaxing the rows that assign each customer."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..problem.crisp import CrispProblem, padded
from ..problem.screening import least_depots

_STEPS = 400
_PATIENCE = 6
_AMBITION = 0.1  # of the sum of the prices, at first
_MOMENTUM = 0.6
_SUMMING_ERROR = 1e-12
_ROUNDING = 1e-7
_LEG_SHARE = 0.7


class Choice(NamedTuple):
    """Depots that meet sizes @ opened >= need, and that row's dual."""

    cost: float
    opened: np.ndarray
    sizes: np.ndarray
    need: float
    price: float


class Location:
    """Serving a customer from a depot costs a_visit, and a_unit for each unit of its amount: [depot, customer]."""

    def __init__(self, p: CrispProblem, a_visit: np.ndarray, a_unit: np.ndarray) -> None:
        first = len(p.depots)
        self.p, self.a_visit, self.a_unit = p, a_visit, np.minimum(a_unit, 1e100)
        self.may_serve = _may_serve(p)
        self.on_vehicle = _larger(p.delivery, p.pickup)[:, first:]
        self.on_depot = _larger(p.depot_delivery, p.depot_pickup)[:, first:]
        self.shortage, self.fewest = p.shortage[:, first:], least_depots(p)
        self.room = np.minimum(padded(p.depot_capacity), self.on_depot.sum(axis=1).max())[:, None]
        self.need = float((self.on_depot * p.required[:, first:]).sum(axis=1).max()) * (1 - _SUMMING_ERROR)

    def costs(self, period: int) -> np.ndarray:
        costs = self.a_visit + self.a_unit * self.on_vehicle[period]
        if self.p.unit_cost.any():
            costs = costs + np.outer(self.p.unit_cost, self.p.handled[period, len(self.p.depots) :])
        return np.where(self.may_serve, costs, np.inf)

    def ascend(self) -> Iterator[float]:
        """Subgradient steps toward a target a little above the best bound, whose `prices` and `choice` are kept."""
        prices = np.array([self.costs(t).min(axis=0) for t in self.p.periods])
        best, ambition, failures, direction = -math.inf, _AMBITION, 0, np.zeros(prices.shape)
        for _ in range(min(_STEPS, 20 + 4 * prices.size)):
            prices = np.clip(prices, 0, self.shortage)
            bound, missing, self.latest = self.evaluate(prices)
            failures = 0 if bound > best else failures + 1
            if bound > best:
                best, self.prices, self.choice = bound, prices, self.latest
            yield max(0.0, best)
            if failures >= _PATIENCE:
                ambition, failures = ambition / 2, 0
            direction = np.where((prices >= self.shortage) & (missing > 0), 0, missing) + _MOMENTUM * direction
            rise = best - bound + ambition * (self.prices.sum() or best)
            prices = prices + direction * rise / max(1.0, (direction**2).sum())

    def evaluate(self, prices: np.ndarray) -> tuple[float, np.ndarray, Choice]:
        """The Lagrangian bound, by how much each customer is short of one visit, and the depots."""
        fillings = list(self.fillings(prices))
        worth = self.p.opening_cost + sum(np.einsum("ij,ij->i", net, shares) for net, shares in fillings)
        covers = (np.ones(len(worth)), self.fewest), (self.room[:, 0], self.need)
        choice = max((self._choose(worth, *cover) for cover in covers), key=lambda each: each.cost)
        if choice.opened.sum() > self.p.max_depots:
            choice = max(choice, self._choose(worth, -np.ones(len(worth)), -self.p.max_depots), key=lambda c: c.cost)
        bound = prices.sum() + choice.cost - _ROUNDING * (prices.sum() + abs(choice.cost))
        missing = np.array([1 - choice.opened @ shares for _, shares in fillings])
        return (float(bound) if math.isfinite(bound) else 0.0), missing, choice

    def _choose(self, worth: np.ndarray, sizes: np.ndarray, need: float) -> Choice:
        """The cheapest depots with sizes @ opened >= need, the last in part. The cost is a bound for any price."""
        lower, upper = self.p.forced_open * 1.0, (self.p.forced_open | (self.p.max_routes > 0)) * 1.0
        opened, price = np.where(worth < 0, upper, lower), 0.0
        room = np.where(sizes > 0, upper - opened, lower - opened) * sizes
        helping = np.flatnonzero(room > 0)
        helping = helping[np.argsort(worth[helping] / sizes[helping])]
        shares = np.clip((need - sizes @ opened - room[helping].cumsum()) / room[helping] + 1, 0, 1)
        if shares.any():
            last = helping[np.flatnonzero(shares)[-1]]
            opened[helping] += shares * np.sign(sizes[helping])
            price = float(worth[last] / sizes[last])
        reduced = worth - price * sizes
        terms = np.append(price * need, reduced * np.where(reduced < 0, upper, lower))
        return Choice(float(terms.sum() - _SUMMING_ERROR * np.abs(terms).sum()), opened, sizes, need, price)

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


def estimated_location(p: CrispProblem, nearest: np.ndarray) -> Location:
    """A visit costs its share of a full vehicle's round trip, and most of its shortest legs."""
    first = len(p.depots)
    out, back, kinds = p.distance[:first, first:], p.distance[first:, :first].T, np.flatnonzero(p.count > 0)
    legs = np.sort(p.distance[first + np.arange(len(p.customers))[:, None], first + nearest], axis=1)[:, :2]
    local = np.minimum(out + back, legs.mean(axis=1) if legs.size else np.inf)
    a_unit, most = np.full(out.shape, np.inf), np.maximum(p.delivery, p.pickup).sum(axis=1).max() or 1.0
    for kind in kinds:
        room = max(min(p.capacity[kind], most), 1e-9 * most)
        np.minimum(
            a_unit, (p.fixed_cost[kind] + p.distance_cost[kind] * (out + back * p.returns[kind])) / room, out=a_unit
        )
    return Location(p, _LEG_SHARE * p.distance_cost[kinds].min() * local, a_unit)


def _may_serve(p: CrispProblem) -> np.ndarray:
    """[depot, customer]. One that no depot may serve is let have any, which keeps its price finite."""
    first, is_usable = len(p.depots), p.max_routes[:, None] > 0
    if not p.access.has_ties:
        return is_usable
    by_kind = p.access.by_kind[:, p.count > 0]
    allowed = is_usable & p.access.from_depot[first:].T & (by_kind[:first] @ by_kind[first:].T)
    return np.where(allowed.any(axis=0), allowed, is_usable)


def _larger(delivery: np.ndarray, pickup: np.ndarray) -> np.ndarray:
    """In each period, whichever of the two has the larger sum."""
    return np.where((delivery.sum(axis=1) >= pickup.sum(axis=1))[:, None], delivery, pickup)
