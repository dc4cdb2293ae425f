"""The expected extra distance of a route whose vehicle may run out, with the load so far taken as normal."""

import math

from ..jit import inline, kernel
from ..problem import Problem
from .state import State

_SURE = 4.0  # standard deviations


@kernel
def expected_trips(mean: float, variance: float, capacity: float) -> float:
    """How often this load sends the vehicle back to its depot."""
    trips, limit, deviation = 0.0, capacity, math.sqrt(variance)
    while 0 < limit < mean + _SURE * deviation and limit < 50 * capacity:
        trips += 0.5 * math.erfc((limit - mean) / (math.sqrt(2.0) * deviation))
        limit += capacity
    return trips


@kernel
def measure_failures(p: Problem, s: State, slot: int, head: int) -> None:
    route, at = s.routes[slot], s.visits[head].next
    route.mean = route.variance = route.trips = route.detours = 0.0
    while at != head + 1:
        job = p.jobs[at]
        route.mean += job.mean
        route.variance += job.variance
        trips = expected_trips(route.mean, route.variance, p.kinds[route.kind].capacity)
        route.last_trip = p.matrices[0, job.node, route.depot] + p.incoming[job.node, route.depot]
        route.detours += (trips - route.trips) * route.last_trip
        route.trips, at = trips, s.visits[at].next


@inline
def added_failures(p: Problem, s: State, number: int, slot: int, kind: int) -> float:
    """An estimate for one more job: the added failures happen at the last stop."""
    job, route, vehicle = p.jobs[number], s.routes[slot], p.kinds[kind]
    trips = expected_trips(route.mean + job.mean, route.variance + job.variance, vehicle.capacity)
    return vehicle.distance_cost * (trips - route.trips) * route.last_trip
