"""Pricing for the rough master, by the relaxation that the node has reached: walks, walks with memories, or labels."""

from typing import NamedTuple

import numpy as np

from .context import Context
from .duals import Duals
from .node import Node, Pricing
from .pricing import EFFORTS, TooManyLabels, Wish
from .routes import Routes
from .solution import Solution
from .walks import Reach

_GROUP_MARGIN = 0.15  # of a visit's mean cost
_NOTICED = 0.02  # the share of a walk whose cycles are then forbidden
_ROUTES_A_CUSTOMER = 3


class Pass(NamedTuple):
    routes: Routes  # the most negative first
    estimate: float
    bound: float | None


class RoughPricing:
    def __init__(self, context: Context, node: Node) -> None:
        assert context.walks is not None
        self.context, self.node, self.network, self.walks = context, node, context.network, context.walks
        self.customers: dict[int, np.ndarray] = {}

    def price(self, duals: Duals, used: Routes, reach: Reach) -> Pass:
        if self.node.pricing.is_by_labels:
            try:
                return self._by_labels(duals, reach)
            except TooManyLabels:
                self.node.pricing, self.node.has_too_many_labels, reach = Pricing.MEMORIES, True, Reach.ALL
        rated = self.walks.price(duals, reach, used, _GROUP_MARGIN * self.node.visit_cost, self.customers)
        estimate = duals.bound_by_visits(rated.shares)
        return Pass(rated.routes, estimate, estimate if reach is Reach.ALL else None)

    def _by_labels(self, duals: Duals, reach: Reach) -> Pass:
        """The estimate spreads each route that was found over its stops."""
        network, context = self.network, self.context
        most, graphs = _ROUTES_A_CUSTOMER * network.size, list(self.node.arcs)
        routes, reduced, least, _ = context.pricer.price(duals, EFFORTS[reach.value], Wish(0.0, most), graphs)
        shares = np.zeros((len(network.problem.periods), network.first, network.size + 1))
        places = network.period[routes.graphs, None], network.depot[routes.graphs, None], routes.paths
        np.minimum.at(shares, places, (reduced / (routes.paths < network.size).sum(axis=1))[:, None])
        bound = None if least is None else duals.bound(least, network.most_routes(context.cutoff))
        return Pass(routes, duals.bound_by_visits(shares[..., :-1]), bound)

    def forbid_cycles(self, solution: Solution) -> None:
        if self.node.pricing is Pricing.MEMORIES:
            self.walks.neighbourhoods.grow(solution.routes[solution.shares > _NOTICED])
            self.node.routes = self.walks.neighbourhoods.shortened(self.node.routes)

    def finer(self, solution: Solution) -> Pricing:
        """Labels cost far more than memories, and pay only where most walks in use break a limit that they ignore.

        With sums or shifts they may never finish, so each cheaper pricing first proves what it can.
        """
        now, has_rules = self.node.pricing, self.network.has_rules
        if now is Pricing.LABELS or (now is Pricing.MEMORIES and (self.node.has_too_many_labels or not has_rules)):
            return now
        if (now is Pricing.WALKS and has_rules) or not self._are_mostly_unreal(solution):
            return Pricing.MEMORIES if now is Pricing.WALKS else now
        has_shifts = np.isfinite(self.network.problem.shift).any()
        return Pricing.WINDOWS if has_shifts and now is Pricing.MEMORIES else Pricing.LABELS

    def _are_mostly_unreal(self, solution: Solution) -> bool:
        p = self.network.problem
        if not (self.context.labels_can_follow and (p.is_timed or p.has_route_rules)):
            return False
        tours = self.network.to_tours(self.walks.neighbourhoods.shortened(solution.routes))
        unreal = solution.shares @ [not p.keeps_rules(tour) for tour in tours]
        return bool(unreal > self.context.tuning.late_share * solution.shares.sum())
