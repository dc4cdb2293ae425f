"""The search at thousands of customers: a plan is cut into regions, and each is searched as a problem of its own.

Regions share out the closed depots, the spare vehicles and the spare room of the depots that they have in common, so
their plans fit together whatever each one finds. Every round cuts along other lines.
"""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..problem import Problem, Route
from .parts import by_neighbourhood, part_of, renumbered
from .sketch import Sketch
from .tuning import Tuning
from .whole import TUNING, search

LEAST_CUSTOMERS = 2000  # below, one search over all does as well
_LAST_ROUND = 1.5  # a round takes all the time that is left, if that is less than so many rounds


class Region(NamedTuple):
    problem: Problem
    nodes: np.ndarray  # their numbers in the whole
    routes: list[Route]


def suits(problem: Problem, budget: Budget) -> bool:
    is_timed_run = budget.iterations is None and budget.patience is None and math.isfinite(budget.seconds)
    return is_timed_run and not problem.may_fail and LEAST_CUSTOMERS <= problem.customers == len(problem.jobs)


def search_by_regions(
    problem: Problem,
    budget: Budget,
    seed: int,
    threads: int,
    start: Sequence[Route] = (),
    sketch: Sketch | None = None,
    tuning: Tuning = TUNING,
) -> None:
    """As `search`, for one period and a budget in seconds."""
    routes, own = _plan_of_the_whole(problem, budget, seed, threads, start, sketch, tuning), tuning.regions
    rng = np.random.default_rng(seed)
    with ThreadPoolExecutor(threads) as workers:
        for number in count():
            if budget.out_of_time:
                return
            seconds = own.seconds_a_customer * problem.customers / threads * own.growth**number
            parts = threads * math.ceil(problem.customers / own.customers / threads)
            regions, left = cut(problem, routes, parts, rng), budget.seconds - budget.elapsed
            each = (left if left < _LAST_ROUND * seconds else seconds) / math.ceil(len(regions) / threads)
            seeds = rng.integers(2**31, size=parts).tolist()
            found = workers.map(partial(_improve, budget, each, tuning), regions, seeds)
            routes = [route for plan in found for route in plan]
            budget.report(plan_cost(problem, routes), routes.copy)


def _plan_of_the_whole(
    problem: Problem,
    budget: Budget,
    seed: int,
    threads: int,
    start: Sequence[Route],
    sketch: Sketch | None,
    tuning: Tuning,
) -> list[Route]:
    """A race alone, and a short one. A start takes its place, unless there is a sketch to try."""
    plans = [list(start)]

    def keep(cost: float, routes: list[Route]) -> None:
        plans[0] = routes
        budget.report(cost, routes.copy)

    if start:
        budget.report(plan_cost(problem, plans[0]), plans[0].copy)
    tuning = replace(tuning, racing=replace(tuning.racing, share=1.0, least_sweeps=tuning.regions.least_sweeps))
    for attempt in count():
        if (attempt and budget.out_of_time) or (math.isfinite(budget.best) and (attempt or not sketch)):
            break
        seconds = max(tuning.regions.first_share * budget.seconds, tuning.regions.first_seconds * problem.customers)
        seconds = min(seconds, budget.seconds - budget.elapsed)
        first = Budget(seconds, None, None, budget.cancelled, keep, budget.clock, best=budget.best)
        search(problem, first, seed + attempt, threads, (), sketch, tuning)
    return plans[0]


def _improve(whole: Budget, seconds: float, tuning: Tuning, region: Region, seed: int) -> list[Route]:
    problem, plans = region.problem, [region.routes]
    if not whole.out_of_time:
        seconds = min(seconds, whole.seconds - whole.elapsed)
        budget = Budget(seconds, None, None, lambda: whole.out_of_time, lambda _, plan: plans.append(plan), whole.clock)
        budget.best = plan_cost(problem, region.routes)
        search(problem, budget, seed, 1, region.routes, None, tuning)
    return renumbered(plans[-1], region.nodes.tolist())


def plan_cost(problem: Problem, routes: list[Route]) -> float:
    is_open, is_left_out, cost = problem.depots["forced"] > 0, np.ones(len(problem.incoming), bool), 0.0
    for _, depot, kind, stops in routes:
        length = problem.matrices[0, (depot, *stops), (*stops, depot)].sum()
        cost += problem.kinds["fixed_cost"][kind] + problem.kinds["distance_cost"][kind] * length
        is_open[depot], is_left_out[list(stops)] = True, False
    return (
        cost
        + problem.depots["opening_cost"][is_open].sum()
        + problem.jobs["shortage"][is_left_out[len(is_open) :]].sum()
    )


def cut(problem: Problem, routes: list[Route], parts: int, rng: np.random.Generator) -> list[Region]:
    """At most so many regions, which together hold every customer and every route once."""
    first, groups = len(problem.depots), _group(problem, routes, parts, rng)
    owner = np.full(len(problem.incoming), -1)
    visits, loads = np.zeros((len(groups), first), int), np.zeros((len(groups), first, 2))
    fleets = np.zeros((len(groups), len(problem.kinds)), int)
    amounts = np.column_stack([problem.jobs["depot_delivery"], problem.jobs["depot_pickup"]])
    for number, own in enumerate(groups):
        for _, depot, kind, stops in own:
            owner[list(stops)] = owner[depot] = number
            visits[number, depot] += 1
            loads[number, depot] += amounts[np.array(stops) - first].sum(axis=0)
            fleets[number, kind] += 1
    served = np.flatnonzero(owner >= 0)
    for node in np.flatnonzero(owner < 0):
        owner[node] = owner[served[problem.incoming[node, served].argmin()]]
    holds = (visits > 0) | (owner[:first] == np.arange(len(groups))[:, None])
    holders, peaks = holds.sum(axis=0), loads.max(axis=2)
    is_fixed = (holders > 1) | (problem.depots["forced"] > 0)
    spare_room = np.maximum(0.0, problem.depots["capacity"] - peaks.sum(axis=0)) / holders
    most_routes = visits + _deal(problem.depots["max_routes"] - visits.sum(axis=0), holds)
    counts = fleets + _deal(problem.kinds["count"] - fleets.sum(axis=0), np.ones(fleets.shape, bool))
    is_open = (visits > 0) | (holds & is_fixed)
    openings = _deal(problem.max_depots - is_open.any(axis=0).sum(keepdims=True), np.ones((len(groups), 1), bool))[:, 0]
    regions = []
    for number, own in enumerate(groups):
        depots, kinds = problem.depots.copy(), problem.kinds.copy()
        depots["forced"], depots["max_routes"], kinds["count"] = is_fixed, most_routes[number], counts[number]
        depots["capacity"] = np.where(holders > 1, peaks[number] + spare_room, depots["capacity"])
        whole = problem._replace(depots=depots, kinds=kinds, max_depots=int(is_open[number].sum() + openings[number]))
        nodes = np.append(
            np.flatnonzero(holds[number]), by_neighbourhood(problem, first + np.flatnonzero(owner[first:] == number))
        )
        numbers = dict(zip(nodes.tolist(), range(len(nodes)), strict=True))
        regions.append(Region(part_of(whole, nodes), nodes, renumbered(own, numbers)))
    return regions


def _deal(spare: np.ndarray, takes: np.ndarray) -> np.ndarray:
    """[region, thing]: whole numbers that add up to what is spare of each thing."""
    shares, rests = np.divmod(spare, takes.sum(axis=0))
    return takes * (shares + (takes.cumsum(axis=0) <= rests))


def _group(problem: Problem, routes: list[Route], parts: int, rng: np.random.Generator) -> list[list[Route]]:
    """Halve the routes again and again, across a random direction. Those of a small depot stay together."""
    sizes: Counter[int] = Counter()
    for _, depot, _, stops in routes:
        sizes[depot] += len(stops)
    places = np.array([r[1] if sizes[r[1]] < problem.customers / parts else r[3][len(r[3]) // 2] for r in routes])
    weights, distance = np.array([len(route[3]) for route in routes]), problem.matrices[0]
    pending, groups = [(np.arange(len(routes)), parts)], []
    while pending:
        members, shares = pending.pop()
        own = places[members]
        one = own[distance[rng.choice(own), own].argmax()] if rng.random() < 0.5 else rng.choice(own)
        other = own[distance[one, own].argmax()]
        keys = distance[one, own] ** 2 - distance[other, own] ** 2
        order = np.argsort(keys, kind="stable")
        middle = np.searchsorted(weights[members[order]].cumsum(), weights[members].sum() * (shares // 2) / shares)
        is_before = keys <= keys[order[middle]]
        if shares == 1 or is_before.all():
            groups.append([routes[member] for member in members])
        else:
            pending += [(members[is_before], shares // 2), (members[~is_before], shares - shares // 2)]
    return groups
