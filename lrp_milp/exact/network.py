"""The graphs on which routes are priced: one for each period, depot and kind of vehicle."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lrp_heuristics.limits.sums import TERM

from ..problem.crisp import CrispProblem, Tour, at_latest, hastened, padded
from .kernels.labels import BUCKETS
from .kernels.resources import LABEL, PLACE, Rules, ruled_label
from .routes import Routes

ANY = -1
_LEVELS = 48
_LIGHT_SHARE = 0.1  # of an even share of the capacity


class Resources(NamedTuple):
    forward: np.ndarray
    backward: np.ndarray
    capacity: float
    most_weight: float
    most_light: int
    most_stops: int
    by_weight_alone: bool
    dawn: float
    dusk: float
    ticks: float


def _day(places: np.ndarray) -> tuple[float, float, float]:
    """The times between which customers are served, and the buckets in a unit of time. Any span would be valid."""
    dawn, times = places[-1]["opens"], np.append(places["opens"], places["closes"])
    dusk = min(places[-1]["closes"], places["closes"][:-1].max(), times[np.isfinite(times)].max())
    dusk = dusk if dusk > dawn else dawn + max(1.0, abs(dawn))
    return float(dawn), float(dusk), float(BUCKETS / (dusk - dawn))


class Network:
    """Nodes are the customers, then the graph's depot. Plain variables are the depots, then the optional visits."""

    def __init__(self, problem: CrispProblem, neighbours: int) -> None:
        p = self.problem = problem
        self.first, self.size = len(p.depots), len(p.customers)
        usable = np.ones(len(p.periods), bool)[:, None, None] & (p.max_routes > 0)[:, None] & (p.count > 0)
        usable &= p.access.by_kind[: self.first]
        self.period, self.depot, self.kind = np.nonzero(usable)
        self.graphs = range(len(self.period))
        self.homes = np.column_stack([self.period, self.depot])
        self.weights = np.pad((p.delivery + p.pickup)[:, self.first :], ((0, 0), (0, 1)))  # [period, node]
        self._graph_at = np.cumsum(usable).reshape(usable.shape) - 1
        self.optional = np.argwhere(~p.required[:, self.first :])
        self.plain_cost = np.concatenate([p.opening_cost, p.shortage[~p.required & (np.array(p.nodes) >= self.first)]])
        self.is_symmetric = p.is_symmetric and bool(p.returns.all())
        self.either_way = not (p.is_timed or (p.delivery.any() and p.pickup.any())) and self.is_symmetric
        self.has_rules = bool(p.sums.fields or np.isfinite(p.shift).any())
        self.label = ruled_label(len(p.sums.fields)) if self.has_rules else LABEL
        self._remembered = min(neighbours, self.size - 1)
        self.scope_count = len(p.periods) * (1 + len(p.depots) + len(p.kinds))
        anywhere = np.full(len(self.graphs), ANY)
        limits = (anywhere, anywhere), (self.depot, anywhere), (anywhere, self.kind)
        self.scopes = np.column_stack([self.scope(self.period, *each) for each in limits])  # [graph]: those it is in
        amounts = np.pad(np.array([p.depot_delivery, p.depot_pickup])[..., self.first :], ((0, 0), (0, 0), (0, 1)))
        largest = amounts.max(axis=2, keepdims=True)
        self.depot_loads = amounts / np.where(largest > 0, largest, 1)  # [delivered or collected, period, node]

    def scope(self, period: np.ndarray, depot: np.ndarray, kind: np.ndarray) -> np.ndarray:
        """A number for the routes that a row speaks of: those of a period, and perhaps of one depot or one kind."""
        within = np.where(kind == ANY, 1 + depot, 1 + self.first + kind)
        return period * (1 + self.first + len(self.problem.kinds)) + within

    # What labels need is made on demand: it takes memory for each pair of customers.

    @cached_property
    def nearest(self) -> np.ndarray:
        inner = self.problem.distance[self.first :, self.first :]
        nearest = np.full((self.size + 1, self.size + 1), self.size, np.int32)
        nearest[:-1, 1:] = np.argsort(inner + inner.T - np.eye(self.size) * 1e300, axis=1, kind="stable")
        nearest[-1, 1:] = np.arange(self.size)
        return nearest

    @cached_property
    def neighbours(self) -> np.ndarray:
        return np.ascontiguousarray(self.nearest[:, 2 : 2 + self._remembered])

    @cached_property
    def rank(self) -> np.ndarray:
        rank = np.full(self.nearest.shape, -1, np.int8)
        np.put_along_axis(rank[:-1], self.neighbours[:-1], np.arange(self._remembered, dtype=np.int8), axis=1)
        return rank

    @cached_property
    def clusters(self) -> tuple[np.ndarray, np.ndarray]:
        """Nested sets of three customers or more, as [set, node], and how far each lies from the set that it joins."""
        from scipy.cluster.hierarchy import linkage

        inner = self.problem.distance[self.first :, self.first :]
        merges = linkage((inner + inner.T)[np.triu_indices(self.size, 1)], "average") if self.size > 2 else ()
        members, apartness = np.eye(2 * self.size, self.size + 1, dtype=bool), np.zeros(2 * self.size)
        members[self.size :] = False
        for merged, (one, other, distance, _) in enumerate(merges, self.size):
            members[merged], apartness[[int(one), int(other)]] = members[int(one)] | members[int(other)], distance
        kept = (members.sum(axis=1) > 2) & (apartness > 0)
        return members[kept], apartness[kept]

    @cached_property
    def resources(self) -> list[Resources]:
        return [self._resources(graph) for graph in self.graphs]

    @cached_property
    def most_stops(self) -> int:
        return max((each.most_stops for each in self.resources), default=0)

    @property
    def levels(self) -> int:
        return _LEVELS + self.most_stops + 2

    @cached_property
    def _zeros(self) -> np.ndarray:
        return np.zeros((self.size + 1, self.size + 1))

    def _resources(self, graph: int) -> Resources:
        """The checker's own limits: with less a bound would be wrong, and with more the tree would meet no plan."""
        p, period, depot, kind = self.problem, self.period[graph], self.depot[graph], self.kind[graph]
        delivery, pickup = p.delivery[period, self.first :], p.pickup[period, self.first :]
        capacity, mixed = padded(float(p.capacity[kind])), bool(delivery.any() and pickup.any())
        most_weight = min(capacity, padded(delivery.sum())) + min(capacity, padded(pickup.sum())) or 1e-100
        weight = self.weights[period, :-1]
        light = weight < _LIGHT_SHARE * most_weight / self.size
        forward = np.zeros(self.size + 1, PLACE)
        customers = forward[:-1]
        customers["weight"], customers["light"] = weight, light
        customers["step"] = np.clip(np.round(np.minimum(weight, most_weight) / most_weight * _LEVELS), 1, None)
        if mixed:
            customers["brings"], customers["takes"] = delivery, pickup
        if p.is_timed:
            forward["opens"] = np.append(p.opens[self.first :], p.opens[depot])
            forward["closes"] = at_latest(np.append(p.closes[self.first :], p.deadline[period, depot, kind]))
        backward = forward.copy()
        backward["brings"], backward["takes"] = forward["takes"], forward["brings"]
        backward["opens"], backward["closes"] = -forward["closes"], -forward["opens"]
        most_stops = int(light.sum() + most_weight / weight[~light].min(initial=np.inf)) + 1
        alone = not (mixed or p.is_timed or light.any() or self.has_rules)
        limits = capacity, float(most_weight), int(light.sum()), most_stops, alone
        return Resources(forward, backward, *limits, *(_day(forward) if p.is_timed else (0.0, 0.0, 0.0)))

    def _around(self, matrix: np.ndarray, graph: int) -> np.ndarray:
        """[to, from] of the graph's nodes. An open route's way home has 0."""
        arcs, depot = np.zeros((self.size + 1, self.size + 1), matrix.dtype), self.depot[graph]
        arcs[:-1, :-1] = matrix[self.first :, self.first :].T
        arcs[-1, :-1], arcs[:-1, -1] = matrix[self.first :, depot], matrix[depot, self.first :]
        arcs[-1] *= self.problem.returns[self.kind[graph]]
        return arcs

    def arc_costs(self, graph: int) -> np.ndarray:
        """Half of what the depot charges for a stop lies on each of its arcs."""
        costs = self._around(self.problem.distance, graph) * self.problem.distance_cost[self.kind[graph]]
        if self.problem.unit_cost[self.depot[graph]]:
            halves = np.append(self.charges(graph), 0.0) / 2
            costs += halves + halves[:, None]
        return costs

    def charges(self, graph: int) -> np.ndarray:
        """[customer]"""
        return self.problem.unit_cost[self.depot[graph]] * self.problem.handled[self.period[graph], self.first :]

    def may_stop(self, graph: int) -> np.ndarray:
        """[customer]"""
        return self.problem.access.nodes(self.depot[graph], self.kind[graph])[self.first :]

    def bar_arcs(self, graph: int, costs: np.ndarray) -> None:
        """Those that the graph's routes may not take cost infinitely much."""
        if self.problem.has_route_rules:
            shut_out = np.flatnonzero(~self.may_stop(graph))
            costs[shut_out] = costs[:, shut_out] = np.inf
        if self.problem.access.barred is not None:
            costs[self._around(self.problem.access.barred, graph)] = np.inf

    def rules(self, graph: int, keeps_shift: bool) -> Rules | None:
        if not self.has_rules:
            return None
        p, period, kind = self.problem, self.period[graph], self.kind[graph]
        own = np.flatnonzero(np.isfinite(p.sums.limits[kind]))
        terms, amounts = np.zeros(len(own), TERM), np.zeros((self.size + 1, len(own)))
        terms["per_length"], amounts[:-1] = p.sums.per_length[own], p.sums.amounts[period, self.first :][:, own]
        length = self._around(p.distance, graph) if terms["per_length"].any() else self._zeros
        shift = float(at_latest(p.shift[period, kind])) if keeps_shift else np.inf
        return Rules(terms, padded(p.sums.limits[kind, own]), amounts, length, shift)

    def leg_times(self, graph: int) -> np.ndarray:
        """Service at the origin, then travel."""
        p, kind = self.problem, self.kind[graph]
        if not p.is_timed:
            return self._zeros
        travel = p.pace[kind] * self._around(p.matrices[p.time_matrix[kind]], graph)
        return hastened(travel + np.append(p.service[kind, self.first :], 0.0))

    @cached_property
    def dearest_plan(self) -> float:
        """No plan costs more."""
        p = self.problem
        a_visit = (
            p.fixed_cost.max() + 2 * p.distance.max() * p.distance_cost.max() + p.unit_cost.max() * p.handled.max()
        )
        return float(self.plain_cost.sum() + p.visit_count * a_visit)

    def most_routes(self, cost: float) -> int:
        """In one period of a plan that costs no more than this."""
        p = self.problem
        out, back = p.distance[: self.first, self.first :].min(), p.distance[self.first :, : self.first].min()
        cheapest = (p.fixed_cost + p.distance_cost * (out + back * p.returns)).min()
        by_cost = cost / cheapest + 1e-6 if cheapest * self.size > cost > 0 else self.size
        return int(min(self.size, p.count.sum(), p.max_routes.sum(), by_cost))

    def routes(self, graphs: np.ndarray, paths: np.ndarray) -> Routes:
        p, kinds = self.problem, self.kind[graphs]
        paths = np.ascontiguousarray(paths[:, : 1 + (paths < self.size).any(axis=0).sum()])
        homes = self.depot[graphs][:, None]
        nodes = np.hstack([homes, np.where(paths < self.size, paths + self.first, homes)])
        legs = p.distance[nodes[:, :-1], nodes[:, 1:]]
        if not p.returns.all():
            legs *= (paths < self.size) | p.returns[kinds, None]
        costs = p.fixed_cost[kinds] + p.distance_cost[kinds] * legs.sum(axis=1)
        if p.unit_cost.any():
            costs += p.unit_cost[homes[:, 0]] * p.handled[self.period[graphs, None], nodes].sum(axis=1)
        return Routes(graphs, paths, costs)

    def from_tours(self, tours: list[Tour]) -> Routes:
        paths = np.full((len(tours), 1 + max((len(tour.stops) for tour in tours), default=0)), self.size, np.int16)
        for path, tour in zip(paths, tours, strict=True):
            stops = min(tour.stops, tour.stops[::-1]) if self.either_way else tour.stops
            path[: len(stops)] = np.array(stops) - self.first
        return self.routes(np.array([self._graph_at[tour[:3]] for tour in tours], np.int64), paths)

    def to_tours(self, routes: Routes) -> list[Tour]:
        return [
            Tour(int(self.period[g]), int(self.depot[g]), int(self.kind[g]), tuple(stop + self.first for stop in stops))
            for g, stops in zip(routes.graphs, routes.stops(), strict=True)
        ]
