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
from .rules import Access, Sums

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
    """Nodes are depots, then customers. Costs include their weights; a limit that is absent is infinite.

    An open route still has an arc home, of no length and no time. A barred arc has a long but finite length, so a
    method that ignores `access` solves a relaxation.
    """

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
    shift: np.ndarray  # [period, kind]: how long a route may last that chooses when to leave; else infinite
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
    returns: np.ndarray  # [kind]
    access: Access
    sums: Sums
    unit_cost: np.ndarray  # [depot]
    handled: np.ndarray  # [period, node]: the units that a depot charges for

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

    @cached_property
    def measures(self) -> tuple[np.ndarray, np.ndarray]:
        """What a route's stops use together, as [measure, period, node], and its limits, as [measure, kind].

        The measures are deliveries, pickups, and then the sums.
        """
        amounts = np.concatenate([[self.delivery, self.pickup], np.moveaxis(self.sums.amounts, 2, 0)])
        return amounts, np.concatenate([[self.capacity, self.capacity], self.sums.limits.T])

    def travel_time(self, kind: int) -> np.ndarray:
        times = self.pace[kind] * self.matrices[self.time_matrix[kind]]
        times[:, : len(self.depots)] *= self.returns[kind]
        return times

    def driven(self, tour: Tour) -> tuple[list[int], list[int]]:
        """The tails and the heads of its arcs, as an index into a matrix."""
        path = [tour.depot, *tour.stops] + [tour.depot] * int(self.returns[tour.kind])
        return path[:-1], path[1:]

    def tour_length(self, tour: Tour) -> float:
        return sum(self.distance[self.driven(tour)].tolist())

    def tour_cost(self, tour: Tour) -> float:
        handling = self.unit_cost[tour.depot] * self.handled[tour.period, list(tour.stops)].sum()
        return float(self.fixed_cost[tour.kind] + self.distance_cost[tour.kind] * self.tour_length(tour) + handling)

    def leg_loads(self, tour: Tour) -> np.ndarray:
        stops = list(tour.stops)
        to_deliver = np.append(np.cumsum(self.delivery[tour.period, stops][::-1])[::-1], 0.0)
        return to_deliver + np.append(0.0, np.cumsum(self.pickup[tour.period, stops]))

    def is_in_time(self, tour: Tour) -> bool:
        period, depot, kind, stops = tour
        travel = np.append(self.pace[kind] * self.matrices[self.time_matrix[kind]][self.driven(tour)], 0.0)
        busy = hastened(self.service[kind, [depot, *stops]] + travel[: len(stops) + 1]).cumsum()
        opens = np.append(self.opens[list(stops)], self.opens[depot])
        closes = at_latest(np.append(self.closes[list(stops)], self.deadline[period, depot, kind]))
        # Leaving any later than this would delay the stop.
        unhurried = np.maximum(self.opens[depot], np.maximum.accumulate(opens - busy))
        duration = busy[-1] + max(0.0, unhurried[-1] - (closes - busy).min())
        return bool((unhurried + busy <= closes).all() and duration <= at_latest(self.shift[period, kind]))

    def is_allowed(self, tour: Tour) -> bool:
        is_barred = self.access.barred is not None and self.access.barred[self.driven(tour)].any()
        return not is_barred and bool(self.access.nodes(tour.depot, tour.kind)[list(tour.stops)].all())

    def keeps_sums(self, tour: Tour) -> bool:
        at_stops = self.sums.amounts[tour.period, list(tour.stops)].sum(axis=0)
        return bool(
            (at_stops + self.sums.per_length * self.tour_length(tour) <= padded(self.sums.limits[tour.kind])).all()
        )

    @cached_property
    def has_route_rules(self) -> bool:
        """Whether anything but its load and its times can rule a route out."""
        return self.access.has_ties or self.access.barred is not None or bool(self.sums.fields)

    def keeps_rules(self, tour: Tour) -> bool:
        """All that a route alone must keep, but for the capacity."""
        is_in_time = not self.is_timed or self.is_in_time(tour)
        return is_in_time and (not self.has_route_rules or (self.is_allowed(tour) and self.keeps_sums(tour)))

    def tour_fits(self, tour: Tour) -> bool:
        return self.keeps_rules(tour) and bool(self.leg_loads(tour).max() <= padded(self.capacity[tour.kind]))

    @cached_property
    def cost_step(self) -> float:
        """A number of which every plan's cost is a multiple, or 0 if none is evident."""
        fixed = np.concatenate([self.opening_cost, self.fixed_cost, self.shortage[~self.required]])
        if not all((row == np.round(row)).all() for row in self.distance):
            return 0.0
        if self.unit_cost.any() and not (self.handled == np.round(self.handled)).all():
            return 0.0
        prices = np.concatenate([fixed, self.distance_cost, self.unit_cost])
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
