"""Route failures by simulation (Nadizadeh et al. 2017): a vehicle that runs out goes to its depot and back."""

import math
from itertools import pairwise

import numpy as np

from ..formats.files import as_instance
from ..formats.text import PathLike
from ..problem.crisp import hastened
from ..problem.failures import Demands, mean_and_margin
from ..problem.fuzzy import Fuzzy
from ..problem.instance import Instance
from ..problem.moments import clock_error
from ..problem.record import Record
from ..problem.result import CheckedRoute
from ..problem.sampling import sampled_credibility
from ..problem.values import ByVehicle, in_period
from ..solving.api import PlanLike, check
from ..solving.options import require_whole

DRAWS = 300
MOST_DRAWS = 1_000_000
_MOST_CREDIBILITY_DRAWS = 20_000


class SimulatedRoute(Record):
    """Rate and cost are None for a route that both delivers and collects."""

    period: int
    depot: str
    vehicle: str
    customers: tuple[str, ...]
    failure_rate: float | None
    additional_cost: float | None
    time_credibility: float
    sampled_time_credibility: float


class Simulation(Record):
    """Costs are weighted like the objective. The interval holds the true additional cost with 95% confidence."""

    feasible: bool
    planned_cost: float
    additional_cost: float | None
    total_cost: float | None
    confidence_interval: tuple[float, float] | None
    draws: int
    seed: int
    routes: tuple[SimulatedRoute, ...]
    notes: tuple[str, ...]


def simulate(instance: Instance | PathLike, plan: PlanLike, *, draws: int = DRAWS, seed: int = 0) -> Simulation:
    """Estimate what route failures add to a plan's cost. One seed gives every plan the same demands."""
    require_whole("draws", draws, 2, MOST_DRAWS)
    require_whole("seed", seed, 0)
    instance = as_instance(instance)
    verdict, world = check(instance, plan), _World(instance, draws, seed)
    totals, routes = np.zeros(draws), []
    for route in verdict.routes:
        rate = cost = None
        if (failures := world.failures(route)) is not None:
            totals += failures[1]
            rate, cost = float(failures[0].mean()), float(failures[1].mean())
        known = {name: getattr(route, name) for name in ("period", "depot", "vehicle", "customers", "time_credibility")}
        sampled = world.time_credibility(route)
        routes.append(
            SimulatedRoute(**known, failure_rate=rate, additional_cost=cost, sampled_time_credibility=sampled)
        )
    notes = [] if verdict.feasible else [f"The plan is not feasible: {verdict.violations[0].message}."]
    if unknown := sum(route.additional_cost is None for route in routes):
        notes.append(f"No failure cost is estimated for the {unknown} route(s) that both deliver and pick up.")
    mean, margin = mean_and_margin(totals)
    return Simulation(
        feasible=verdict.feasible,
        planned_cost=verdict.objective,
        additional_cost=None if unknown else mean,
        total_cost=None if unknown else verdict.objective + mean,
        confidence_interval=None if unknown else (max(0.0, mean - margin), mean + margin),
        draws=draws,
        seed=seed,
        routes=routes,
        notes=notes,
    )


class _World(Demands):
    def time_credibility(self, route: CheckedRoute) -> float:
        vehicle, home = self.vehicles[route.vehicle], self.depot_node[route.depot]
        depot, first = self.instance.depots[home], len(self.depot_node)
        stops = [
            (node, self.instance.customers[node - first])
            for node in map(self.customer_node.__getitem__, route.customers)
        ]
        values: list[Fuzzy] = []
        for leg in pairwise([home, *(node for node, _ in stops), home]):
            values.append(self.legs.time(vehicle, *leg))
        for _, customer in stops:
            service = customer.service_time
            values.append(service.values[vehicle.id] if isinstance(service, ByVehicle) else service)
        longest = math.inf if vehicle.max_duration is None else in_period(vehicle.max_duration, route.period - 1)
        availability = in_period(vehicle.availability, route.period - 1)
        leaves, error = route.start_time, clock_error(self.instance)
        closing, allowed = (depot.window or (0, math.inf))[1], availability and availability * longest
        deadline = min(closing - leaves + error(closing, 0), allowed + error(leaves, allowed))

        def in_time(times: np.ndarray) -> np.ndarray:
            times, spent, punctual = hastened(times), np.zeros(times.shape[1]), True
            for (_, customer), travel, service in zip(stops, times, times[len(stops) + 1 :], strict=False):
                opens, closes = customer.window or (0.0, math.inf)
                punctual = punctual & (spent + travel <= closes - leaves + error(closes, 0))
                spent = np.maximum(spent + travel, opens - leaves) + service
            return punctual & (spent + times[len(stops)] <= deadline)

        draws = min(self.draws, _MOST_CREDIBILITY_DRAWS)
        return sampled_credibility(values, in_time, draws, np.random.default_rng([self.seed, home, stops[0][0]]))
