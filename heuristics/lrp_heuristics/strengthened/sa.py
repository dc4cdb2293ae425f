"""Zarandi's annealing, with moves between neighbours and an outer annealing over the depots.

Opening or closing a depot is too large a step to be judged alone. So in the first part of the run each such move is
followed by a short cooling of the routes, and is then kept or not by the Metropolis rule. The rest of the run is one
long cooling on the best depots.
"""

import math

import numpy as np

from ..papers import sa as printed
from ..papers.fuzzy_means import sweep_start
from ..papers.judging import new_tours
from ..papers.setting import SWITCH, Parameter, Setting
from ..plans.snapshots import StoredRoute, stored_routes, to_routes
from .depots import DepotSets
from .ga import random_routes
from .walking import walk
from .workshop import Member, Workshop, route_like

PARAMETERS = {
    **{name: Parameter(share, 0, 1) for name, share in zip(printed.MOVES, (0.65, 0.1, 0.248, 0.002), strict=True)},
    "start": Parameter("greedy", choices=("greedy", "fcm", "random")),
    "cooling": Parameter("geometric", choices=("geometric", "exponential", "linear", "hyperbolic")),
    "acceptance": Parameter(0.2, 0.01, 0.99),
    "temperatures": Parameter(300, 1),
    "final_share": Parameter(0.04, 0, 1),
    "draws": Parameter(100, 0, 10_000),
    "penalty": Parameter(1.0),
    "vehicles": Parameter(0, 0, 10_000),
    "neighbours": Parameter(25, 0, 99),
    **dict.fromkeys(("siting", "depot_moves", "constant_time", "adaptive_penalties"), SWITCH),
}
_DEPOT_SHARE = 0.5  # of the budget
_SHORT_MOVES, _SHORT_SHARE = 3000, 0.02  # a short cooling: moves for each job, and at most this share of the budget
_DEPOT_HEAT = 0.01  # the first temperature of the outer annealing, as a share of the cost
_MOVES_A_CALL = 10_000
_LEAST_CALLS = 60


def default_iterations(jobs: int) -> int:
    """Moves."""
    return round(1_000_000 * jobs**0.75)


def temperature(schedule: str, first: float, last: float, level: int, levels: int) -> float:
    if schedule == "geometric":
        return first * (max(last, 1e-9 * first) / first) ** (level / levels)
    return printed.temperature(schedule, first, last, level, levels)


class Annealing:
    def __init__(self, s: Setting) -> None:
        self.s, self.shop = s, Workshop(s)
        self.sets, self.thresholds = DepotSets(self.shop), np.cumsum([float(s.params[name]) for name in printed.MOVES])
        # Their (25), with a short arc as the mean rise. Where a fleet or a visit is to be chosen, it is a fixed cost.
        rise = self.shop.scales.arc_cost * max(1.0, self.shop.scales.lump_heat)
        self.first = -rise / math.log(s.params["acceptance"])
        self.last = s.params["final_share"] * self.first * self.shop.scales.arc_cost / rise

    def start(self, depots: frozenset[int]) -> list[StoredRoute]:
        s, routes = self.s, list[StoredRoute]()
        if s.params["start"] == "random":
            return random_routes(self.shop, depots)
        for period in range(len(s.problem.deadline)) if s.params["start"] == "fcm" and s.has_points else ():
            tours = new_tours(s.problem.customers, s.problem.customers)
            sweep_start(s.in_period(period), tours, self.shop.rng)
            parts = zip(
                tours.depots.tolist(), np.split(tours.stops + period * len(tours.stops), tours.ends), strict=False
            )
            routes += [route_like((period, depot, 0), jobs.tolist()) for depot, jobs in parts]
        return routes

    def cool(self, routes: list[StoredRoute], depots: frozenset[int], moves: float, until: float) -> Member:
        """From the first temperature to the last, in so many moves or by that share of the budget."""
        shop, budget, params = self.shop, self.s.budget, self.s.params
        shop.load(routes, depots, pays_tolls=not self.s.is_on("depot_moves"))
        began, done, progress, levels = budget.progress, 0, 0.0, params["temperatures"]
        planned = min(moves, (until - began) * budget.iterations if budget.iterations else math.inf)
        chunk, near = int(np.clip(planned / _LEAST_CALLS, 1, _MOVES_A_CALL)), shop.near * bool(params["neighbours"])
        while progress < 1 and not budget.is_spent:
            heat = temperature(params["cooling"], self.first, self.last, int(progress * (levels + 1)), levels)
            shop.set_prices(shop.prices)
            breaches = walk(shop.problem, shop.state, shop.marks, self.thresholds, near, chunk, heat)
            shop.adapt([count / chunk for count in breaches])
            done, budget.done = done + chunk, budget.done + chunk
            progress = max(done / moves, (budget.progress - began) / max(until - began, 1e-9))
            cost = float(shop.state.totals["best"][0])
            budget.report(cost, lambda: to_routes(shop.problem, shop.state.best))
        if math.isfinite(cost := float(shop.state.totals["best"][0])):
            return Member(list(stored_routes(shop.state.best)), cost, True, depots)
        shop.repair()
        return shop.take()

    def choose_depots(self) -> Member:
        budget, moves, best = self.s.budget, _SHORT_MOVES * len(self.s.problem.jobs), self.sets.first
        current, untried = None, list(self.sets.shortlist)
        while current is None or (budget.progress < _DEPOT_SHARE and not budget.is_spent):
            is_start = untried and (current is None or budget.progress < _DEPOT_SHARE / 2)
            depots = untried.pop(0) if current is None or is_start else self.sets.near(current.depots)
            routes = self.start(depots) if current is None else current.routes
            trial = self.cool(routes, depots, moves, budget.progress + _SHORT_SHARE)
            heat = _DEPOT_HEAT * trial.fitness * max(0.0, 1 - budget.progress / _DEPOT_SHARE) * (not is_start)
            if current is None or trial.fitness < current.fitness + heat * self.shop.rng.exponential():
                current = trial
            best = min(best, trial, key=lambda member: member.fitness)
        return best


def run(s: Setting) -> None:
    annealing = Annealing(s)
    if s.is_on("depot_moves"):
        best = annealing.choose_depots()
        depots = best.depots if best.is_feasible else annealing.sets.fitted(annealing.sets.usable)
        annealing.cool(best.routes, depots, math.inf, 1.0)
    else:
        annealing.cool(annealing.start(annealing.sets.shortlist[0]), annealing.sets.usable, math.inf, 1.0)
