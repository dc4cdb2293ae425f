"""The crisp problem: the arrays that every solver sees."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import numpy as np

from .limits import FEASIBILITY_TOLERANCE
from .plan import Plan, Route

_SUMMING_ERROR = 1e-14
_TILE = 200


class Tour(NamedTuple):
    """A route by numbers, all from 0. Stops are nodes."""

    period: int
    depot: int
    kind: int
    stops: tuple[int, ...]

    @property
    def arcs(self) -> list[tuple[int, int]]:
        return list(pairwise((self.depot, *self.stops, self.depot)))


def padded(limit: Any) -> Any:
    """A limit on a load, with the checker's allowance for rounding."""
    return limit * (1 + FEASIBILITY_TOLERANCE)


def hastened(duration: Any) -> Any:
    """Driving or service less the checker's allowance, which is a share of time spent and never of the clock."""
    return duration / (1 + FEASIBILITY_TOLERANCE)


def at_latest(limit: Any) -> Any:
    """A limit on the clock, with room for the rounding in a solver's own sums."""
    return limit * (1 + _SUMMING_ERROR * np.sign(limit))


@dataclass(frozen=True, eq=False)
class CrispProblem:
    """Nodes are depots, then customers. Costs include their weights; a limit that is absent is infinite."""

    depot_ids: tuple[str, ...]
    customer_ids: tuple[str, ...]
    vehicle_ids: tuple[str, ...]
    points: np.ndarray  # [node, 2], NaN without coordinates
    matrices: np.ndarray  # [matrix, node, node]: distances, then each matrix of times
    time_matrix: np.ndarray  # [kind]: which matrix its times come from
    pace: np.ndarray  # [kind]: the factor on that matrix
    service: np.ndarray  # [kind, node]
    origin: float  # the instance's time at which this clock shows zero; see timeline.py
    opens: np.ndarray  # [node]
    closes: np.ndarray  # [node]
    deadline: np.ndarray  # [period, depot, kind]: when a route must be back, by its depot's close and its duration
    delivery: np.ndarray  # [period, node], as the vehicle counts it
    pickup: np.ndarray
    depot_delivery: np.ndarray  # [period, node], as the depot counts it
    depot_pickup: np.ndarray
    shortage: np.ndarray  # [period, node], infinite where a visit is required
    opening_cost: np.ndarray  # [depot]
    depot_capacity: np.ndarray
    max_routes: np.ndarray  # [depot], 0 if forced closed
    forced_open: np.ndarray
    max_depots: int
    capacity: np.ndarray  # [kind]
    count: np.ndarray
    fixed_cost: np.ndarray
    distance_cost: np.ndarray
    max_duration: np.ndarray  # [period, kind]

    @property
    def depots(self) -> range:
        return range(len(self.depot_ids))

    @property
    def customers(self) -> range:
        return range(len(self.depot_ids), len(self.opens))

    @property
    def nodes(self) -> range:
        return range(len(self.opens))

    @property
    def kinds(self) -> range:
        return range(len(self.vehicle_ids))

    @property
    def periods(self) -> range:
        return range(len(self.delivery))

    @property
    def visit_count(self) -> int:
        return len(self.periods) * len(self.customers)

    @property
    def distance(self) -> np.ndarray:
        return self.matrices[0]

    @cached_property
    def is_symmetric(self) -> bool:
        """By tiles that fit the cache: at 10,000 places the plain comparison takes seconds."""
        tiles = [slice(first, first + _TILE) for first in range(0, len(self.nodes), _TILE)]
        pairs = combinations_with_replacement(tiles, 2)
        return all(np.array_equal(self.distance[i, j], self.distance[j, i].T) for i, j in pairs)

    @cached_property
    def node_ids(self) -> tuple[str, ...]:
        return self.depot_ids + self.customer_ids

    @cached_property
    def required(self) -> np.ndarray:
        """[period, node]: whether the customer must be visited."""
        return np.isinf(self.shortage)

    @cached_property
    def is_timed(self) -> bool:
        return bool(np.isfinite(self.closes).any() or np.isfinite(self.max_duration).any())

    def travel_time(self, kind: int) -> np.ndarray:
        return self.pace[kind] * self.matrices[self.time_matrix[kind]]

    def tour_cost(self, tour: Tour) -> float:
        length = sum(self.distance[arc] for arc in tour.arcs)
        return float(self.fixed_cost[tour.kind] + self.distance_cost[tour.kind] * length)

    def leg_loads(self, tour: Tour) -> np.ndarray:
        stops = list(tour.stops)
        to_deliver = np.append(np.cumsum(self.delivery[tour.period, stops][::-1])[::-1], 0.0)
        return to_deliver + np.append(0.0, np.cumsum(self.pickup[tour.period, stops]))

    def start_times(self, tour: Tour) -> list[float]:
        """When service starts at each stop, and last when the vehicle is back."""
        matrix, time, times = self.matrices[self.time_matrix[tour.kind]], self.opens[tour.depot], []
        for i, j in tour.arcs:
            leg = self.service[tour.kind, i] + self.pace[tour.kind] * matrix[i, j]
            time = max(self.opens[j], time + hastened(leg))
            times.append(float(time))
        return times

    def is_in_time(self, tour: Tour) -> bool:
        limits = np.append(self.closes[list(tour.stops)], self.deadline[tour.period, tour.depot, tour.kind])
        return bool((np.array(self.start_times(tour)) <= at_latest(limits)).all())

    def tour_fits(self, tour: Tour) -> bool:
        """Whether the route, taken alone, keeps to its capacity and its times."""
        return self.is_in_time(tour) and bool(self.leg_loads(tour).max() <= padded(self.capacity[tour.kind]))

    @cached_property
    def cost_step(self) -> float:
        """A number of which every plan's cost is a multiple, or 0 if none is evident."""
        fixed = np.concatenate([self.opening_cost, self.fixed_cost, self.shortage[~self.required]])
        if not all((row == np.round(row)).all() for row in self.distance):
            return 0.0
        prices = np.concatenate([fixed, self.distance_cost])
        for scale in (1, 10, 100, 1000):
            whole = np.round(prices * scale)
            if np.allclose(prices * scale, whole, rtol=1e-14, atol=0):
                return math.gcd(*map(int, whole)) / scale
        return 0.0

    def to_plan(self, tours: Iterable[Tour]) -> Plan:
        routes = [
            Route(
                period=period + 1,
                depot=self.depot_ids[depot],
                vehicle=self.vehicle_ids[kind],
                customers=[self.node_ids[node] for node in stops],
            )
            for period, depot, kind, stops in sorted(tours)
        ]
        return Plan(routes=routes)

    def to_tours(self, plan: Plan) -> list[Tour]:
        """Number a plan whose names the checker has accepted."""
        node = dict(zip(self.customer_ids, self.customers, strict=True))
        return [
            Tour(
                route.period - 1,
                self.depot_ids.index(route.depot),
                self.vehicle_ids.index(route.vehicle) if route.vehicle else 0,
                tuple(node[name] for name in route.customers),
            )
            for route in plan.routes
            if route.customers
        ]
