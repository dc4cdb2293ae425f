"""Which sets of depots deserve a trial, judged by a capacitated facility-location estimate."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..chance import below, new_stream, uniform
from ..jit import entry, kernel
from ..problem import Problem
from ..sorting import sort_by_key

_MOST_CUSTOMERS = 600
# Routes reach out less or more than the radial estimate says, so sets are shortlisted under several factors.
_FACTORS = (0.8, 0.5, 1.15)
_CHAIN = 1500
_FIT_RATE = 0.5


class Sites(NamedTuple):
    haul: np.ndarray  # [customer, depot]: the customer's share of a trip out and back
    nearest: np.ndarray  # [customer, rank]
    amount: np.ndarray
    unserved: np.ndarray  # [customer]: the cost of leaving it out
    opening_cost: np.ndarray
    capacity: np.ndarray
    room: np.ndarray
    regret: np.ndarray
    order: np.ndarray


@entry
def estimate(sites: Sites, is_open: np.ndarray, factor: float) -> float:
    """Opening costs, plus hauls when customers fill the nearest depots in order of regret."""
    total, (customers, depots) = 0.0, sites.haul.shape
    for depot in range(depots):
        sites.room[depot] = sites.capacity[depot] if is_open[depot] else 0.0
        total += sites.opening_cost[depot] * is_open[depot]
    for customer in range(customers):
        first = second = math.inf
        for rank in range(depots):
            if is_open[sites.nearest[customer, rank]]:
                first, second = second, sites.haul[customer, sites.nearest[customer, rank]]
                if first < math.inf:
                    break
        sites.regret[customer] = (first - second) / sites.amount[customer] if first < math.inf else 0.0
        sites.order[customer] = customer
    sort_by_key(sites.order, sites.regret, customers)
    for position in range(customers):
        customer = sites.order[position]
        left = 1.0
        for rank in range(depots):
            depot = sites.nearest[customer, rank]
            if sites.room[depot] > 0 and factor * sites.haul[customer, depot] < sites.unserved[customer]:
                share = min(left, sites.room[depot] / sites.amount[customer])
                sites.room[depot] = sites.room[depot] - share * sites.amount[customer] if share == left else 0.0
                total += share * factor * sites.haul[customer, depot]
                left -= share
                if left <= 0:
                    break
        total += sites.unserved[customer] * (max(left, 0.1) if left > 1e-6 else 0.0)
    return total


@kernel
def fit_capacity(sites: Sites, is_open: np.ndarray, stream: np.ndarray) -> None:
    """Open random depots until all amounts fit, then close some that are spare: one large depot for several small."""
    spare, depots = 0.0, len(is_open)
    for customer in range(len(sites.amount)):
        spare -= sites.amount[customer]
    for depot in range(depots):
        spare += sites.capacity[depot] if is_open[depot] else 0.0
    was_short = spare < 0
    for _ in range(4 * depots):
        depot = below(stream, depots)
        if spare < 0 and not is_open[depot]:
            is_open[depot], spare = True, spare + sites.capacity[depot]
        elif is_open[depot] and sites.capacity[depot] <= spare < math.inf and (was_short or uniform(stream) < 0.5):
            is_open[depot], spare = False, spare - sites.capacity[depot]


@entry
def walk(sites: Sites, sets: np.ndarray, costs: np.ndarray, factor: float, heat: float, stream: np.ndarray) -> None:
    """Anneal over sets of depots from sets[0], flipping one to three at a step. Every set tried is recorded."""
    current, depots = 0, sets.shape[1]
    costs[0] = estimate(sites, sets[0], factor)
    for step in range(1, len(sets)):
        for depot in range(depots):
            sets[step, depot] = sets[current, depot]
        wanted = uniform(stream) < 0.5
        for _ in range(1 + below(stream, 2) + (uniform(stream) < 0.25)):
            depot = below(stream, depots)
            for _ in range(4 * depots):
                if sets[step, depot] != wanted:
                    break
                depot = below(stream, depots)
            sets[step, depot] = wanted
            wanted = not wanted
        if uniform(stream) < _FIT_RATE:
            fit_capacity(sites, sets[step], stream)
        costs[step] = estimate(sites, sets[step], factor)
        if costs[step] < costs[current] - heat * 0.02 ** (step / len(sets)) * math.log(1 - uniform(stream)):
            current = step


class Siting:
    def __init__(self, problem: Problem, routes: int, unserved_price: float) -> None:
        """`routes` is how many a plan has, which tells how many customers share a trip."""
        self.problem, depots = problem, problem.depots
        by_period = problem.jobs.reshape(-1, problem.customers)
        field = max(("depot_delivery", "depot_pickup"), key=lambda name: by_period[name].sum(axis=1).max())
        jobs = by_period[by_period[field].sum(axis=1).argmax()]
        amount = jobs[field] + 1e-12 * (jobs[field].mean() or 1.0)
        sample = np.unique(np.linspace(0, len(jobs) - 1, _MOST_CUSTOMERS).astype(int))
        weight, nodes = amount[sample] / amount[sample].sum(), jobs["node"][sample]
        trips = problem.incoming[nodes, : len(depots)] + problem.matrices[0][nodes, : len(depots)]
        shares = routes * (0.75 * weight + 0.25 / len(sample)) * problem.kinds["distance_cost"].mean()
        self.forced = frozenset(np.flatnonzero(depots["forced"]).tolist())
        self.usable = frozenset(np.flatnonzero(depots["max_routes"]).tolist())
        capacity = np.minimum(depots["capacity"], depots["max_routes"] * problem.kinds["capacity"].max() * 1.5)
        self.sites = Sites(
            haul=shares[:, None] * trips,
            nearest=np.argsort(trips, axis=1, kind="stable").astype(np.int32),
            amount=weight * amount.sum(),
            unserved=np.minimum(jobs["shortage"][sample] * len(problem.jobs) / len(sample), unserved_price),
            opening_cost=np.where(depots["forced"], 0.0, depots["opening_cost"]),
            capacity=np.where(depots["max_routes"], capacity + 1e-9 * amount.sum(), 0.0),
            room=np.zeros(len(depots)),
            regret=np.zeros(len(sample)),
            order=np.zeros(len(sample), np.int32),
        )
        self._estimates: dict[frozenset[int], float] = {}

    def allows(self, depots: frozenset[int]) -> bool:
        return bool(depots) and depots <= self.usable and len(depots | self.forced) <= self.problem.max_depots

    def cost(self, depots: frozenset[int]) -> float:
        if depots not in self._estimates:
            self._estimates[depots] = estimate(self.sites, self._mask(depots), _FACTORS[0])
        return self._estimates[depots]

    def shortlist(self, start: frozenset[int], count: int, chains: int, seed: int) -> list[frozenset[int]]:
        """The best sets under each factor, taken in turn."""
        rankings = [self._ranking(start, factor, count, chains, seed) for factor in _FACTORS]
        merged = [ranking[rank] for rank in range(count) for ranking in rankings if rank < len(ranking)]
        return list(dict.fromkeys(merged))[:count]

    def moves(self, depots: frozenset[int]) -> Iterator[frozenset[int]]:
        """The sets that one opening, closing or swap with a nearby site leads to."""
        closed, distance = sorted(self.usable - depots), self.problem.matrices[0]
        yield from (depots | {depot} for depot in closed)
        for depot in sorted(depots - self.forced):
            yield depots - {depot}
            for other in sorted(closed, key=distance[depot].__getitem__)[:12]:
                yield depots - {depot} | {other}

    def _mask(self, depots: frozenset[int]) -> np.ndarray:
        mask = np.zeros(len(self.problem.depots), dtype=bool)
        mask[list(depots | self.forced)] = True
        return mask

    def _ranking(
        self, start: frozenset[int], factor: float, count: int, chains: int, seed: int
    ) -> list[frozenset[int]]:
        depots = len(self.problem.depots)
        steps = min(_CHAIN * chains, 4 * 2 ** min(depots, 20))
        sets, costs = np.zeros((chains, steps, depots), dtype=bool), np.zeros((chains, steps))
        heat = 0.3 * (self.sites.opening_cost.mean() + self.sites.haul.min(axis=1).sum() / max(1, len(start)))
        for chain in range(chains):
            sets[chain, 0] = self._mask(start)
            walk(self.sites, sets[chain], costs[chain], factor, heat, new_stream(seed, chain, int(100 * factor)))
        ranking: dict[frozenset[int], None] = {}
        _, firsts = np.unique(costs, return_index=True)
        for index in firsts[: 50 * count]:
            chosen = (frozenset(np.flatnonzero(sets.reshape(-1, depots)[index]).tolist()) | self.forced) & self.usable
            if self.allows(chosen) and len(ranking) < count and costs.flat[index] < 1.5 * costs.min():
                ranking[chosen] = None
        return list(ranking)
