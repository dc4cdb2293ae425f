"""A plan by cheapest insertion in plain Python, to show while the kernels compile. No method ever starts from it."""

from collections.abc import Callable, Iterator
from itertools import islice, product

import numpy as np

from ..problem.crisp import CrispProblem, Tour

_MOST_VISITS = 3000  # over all attempts
_ATTEMPTS = 20
_TRIES = 40  # places in existing routes, for each visit


def inserted_plan(p: CrispProblem, should_stop: Callable[[], bool]) -> list[Tour] | None:
    """Tight windows come first, then remote customers. Those who find no place come first in the next attempt."""
    first = len(p.depots)
    nodes = first + np.lexsort((-p.distance[:first, first:].min(axis=0), (p.closes - p.opens)[first:]))
    visits = sorted(product(p.periods, nodes.tolist()), key=lambda visit: not p.required[visit])
    for _ in range(min(_ATTEMPTS, _MOST_VISITS // len(visits))):
        plan = _Plan(p)
        failed = [visit for visit in visits if should_stop() or (not plan.visit(*visit) and p.required[visit])]
        if not failed:
            return plan.tours
        visits = list(dict.fromkeys([*failed, *visits]))
    return None


class _Plan:
    def __init__(self, p: CrispProblem) -> None:
        self.p, self.tours, self.is_open = p, list[Tour](), p.forced_open.copy()
        self.stored = np.zeros((len(p.periods), len(p.depots), 2))

    def visit(self, period: int, node: int) -> bool:
        p, amounts = self.p, np.array([self.p.depot_delivery[period, node], self.p.depot_pickup[period, node]])
        has_room = (self.stored[period] + amounts <= p.depot_capacity[:, None]).all(axis=1)
        ways = islice(self._insertions(period, node, has_room), _TRIES), self._new_routes(period, node, has_room)
        fitting = (next((each for each in own if p.tour_fits(each[2])), None) for own in ways)
        cost, number, tour = min(filter(None, fitting), default=(np.inf, 0, Tour(0, 0, 0, ())))
        if cost >= p.shortage[period, node]:
            return False
        self.tours[number : number + 1] = [tour]
        self.stored[period, tour.depot] += amounts
        self.is_open[tour.depot] = True
        return True

    def _insertions(self, period: int, node: int, has_room: np.ndarray) -> Iterator[tuple[float, int, Tour]]:
        p, places = self.p, list[tuple[float, int, int]]()
        for number, tour in enumerate(self.tours):
            if tour.period == period and has_room[tour.depot] and self._holds(tour, node):
                before, after = [tour.depot, *tour.stops], [*tour.stops, tour.depot]
                detours = p.distance[before, node] + p.distance[node, after] - p.distance[before, after]
                places += ((cost, number, at) for at, cost in enumerate(p.distance_cost[tour.kind] * detours))
        for cost, number, at in sorted(places):
            tour = self.tours[number]
            yield cost, number, tour._replace(stops=(*tour.stops[:at], node, *tour.stops[at:]))

    def _holds(self, tour: Tour, node: int) -> bool:
        stops = [*tour.stops, node]
        return all(
            each[tour.period, stops].sum() <= self.p.capacity[tour.kind] for each in (self.p.delivery, self.p.pickup)
        )

    def _new_routes(self, period: int, node: int, has_room: np.ndarray) -> Iterator[tuple[float, int, Tour]]:
        """Large vehicles first, so that the fleet lasts."""
        p, own = self.p, [tour for tour in self.tours if tour.period == period]
        may_send = has_room & (np.bincount([tour.depot for tour in own], minlength=len(p.depots)) < p.max_routes)
        may_send &= self.is_open | (self.is_open.sum() < p.max_depots)
        is_left = np.bincount([tour.kind for tour in own], minlength=len(p.kinds)) < p.count
        trips = p.distance[: len(p.depots), node] + p.distance[node, : len(p.depots)]
        for kind in (kind for kind in np.argsort(-p.capacity).tolist() if is_left[kind]):
            costs = p.fixed_cost[kind] + p.distance_cost[kind] * trips + p.opening_cost * ~self.is_open
            for depot in (depot for depot in np.argsort(costs).tolist() if may_send[depot]):
                yield costs[depot], len(self.tours), Tour(period, depot, kind, (node,))
