"""A plan from a sketch: how far a relaxation opens each depot, and some of its routes."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..plans.snapshots import Candidate, snapshot_of, to_routes, to_stored
from ..problem import Problem, Route
from .annealing import Annealer, Trial

_SPARE_ROOM = (0.0, 0.02, 0.05, 0.12)  # the tightest set is often the best, and may be too tight for any plan
_HEAT = 0.2


class Sketch(NamedTuple):
    opened: np.ndarray  # [depot], from 0 to 1
    routes: list[Route]  # no two share a visit; they may miss some, and exceed limits


def develop(problem: Problem, budget: Budget, seed: int, threads: int, sketch: Sketch) -> None:
    """Anneal on the most open depots for the budget's seconds, and again with more of them if that gives no plan."""
    annealer, sets = Annealer(problem, budget), _depot_sets(problem, sketch.opened)

    def run(depots: frozenset[int], seconds: float) -> Candidate | None:
        routes = (to_stored(problem, route) for route in sketch.routes if route[1] in depots)
        return annealer.run(Trial(depots, Candidate(math.inf, snapshot_of(routes)), _HEAT), seconds, (seed,)).best

    with ThreadPoolExecutor(threads) as workers:
        while sets and math.isinf(budget.best) and not budget.out_of_time:
            batch, sets = sets[:threads], sets[threads:]
            seconds = (budget.seconds - budget.elapsed) / (2 if sets else 1)
            plans = filter(None, workers.map(run, batch, [seconds] * len(batch)))
            if best := min(plans, key=lambda plan: plan.cost, default=None):
                budget.report(best.cost, to_routes(problem, best.snapshot).copy)


def _depot_sets(problem: Problem, opened: np.ndarray) -> list[frozenset[int]]:
    jobs = problem.jobs[np.isinf(problem.jobs["shortage"])]
    need = max(np.bincount(jobs["period"], jobs[name], 1).max() for name in ("depot_delivery", "depot_pickup"))
    room = np.minimum(problem.depots["capacity"], problem.depots["max_routes"] * problem.kinds["capacity"].max())
    order = rounding_order(opened, np.clip(room, 1e-9, max(need, 1e-9)), problem.incoming)[: problem.max_depots]
    total = room[order].cumsum()
    counts = (max(round(opened.sum()), 1 + np.searchsorted(total, need * (1 + spare))) for spare in _SPARE_ROOM)
    return list(dict.fromkeys(frozenset(order[:count]) for count in counts if order))


def rounding_order(opened: np.ndarray, room: np.ndarray, distance: np.ndarray) -> list[int]:
    """The most open depot first. What it gains by opening fully, its nearest neighbours lose.

    Otherwise two half-open neighbours would both be rounded up, or both down, and their district get double or nothing.
    """
    left, others, order = opened.astype(float), np.flatnonzero(opened), []
    while len(others):
        order.append(depot := int(others[left[others].argmax()]))
        others = others[others != depot]
        near = others[np.argsort(distance[depot, others], kind="stable")]
        offered = left[near] * room[near]
        owed = (1 - left[depot]) * room[depot] - (offered.cumsum() - offered)
        left[near] -= np.clip(owed, 0.0, offered) / room[near]
    return order
