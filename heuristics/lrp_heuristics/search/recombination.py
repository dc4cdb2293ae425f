"""The best plan that can be put together from routes already seen: set partitioning, solved by HiGHS."""

import math
from collections.abc import Iterable
from itertools import pairwise

import highspy
import numpy as np
from scipy.sparse import coo_array

from ..budget import Budget
from ..plans.snapshots import Candidate, StoredRoute, snapshot_of, stored_routes
from ..plans.state import HEADER
from ..problem import Problem

_MOST_COLUMNS = 3000
_MOST_POOLED = 30_000
_A_COLUMN = 400  # iterations; with no clock to stop it, the MILP must be small beside the search
_NODES = 200


class RoutePool:
    """The cheapest order seen for each set of jobs, depot and kind."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._nodes = problem.jobs["node"].tolist()
        self._routes: dict[tuple[int, ...], tuple[float, StoredRoute]] = {}

    def add(self, routes: Iterable[StoredRoute]) -> None:
        distance, kinds = self.problem.matrices[0], self.problem.kinds[["fixed_cost", "distance_cost"]].tolist()
        for route in routes:
            path = [route[1], *(self._nodes[job] for job in route[HEADER:]), route[1]]
            fixed, rate = kinds[route[2]]
            entry = (fixed + rate * sum(map(distance.item, pairwise(path))), route)
            key = _key(route)
            self._routes[key] = min(self._routes.pop(key, entry), entry)
        for key in list(self._routes)[:-_MOST_POOLED]:
            del self._routes[key]

    def recombine(self, best: Candidate, seconds: float, budget: Budget) -> Candidate | None:
        """A plan on the same depots that may be better. The annealing verifies it."""
        self.add(stored_routes(best.snapshot))
        own = {_key(route) for route in stored_routes(best.snapshot)}
        keys = [key for key in self._routes if key[1] in best.depots]
        most = _MOST_COLUMNS if budget.iterations is None else min(_MOST_COLUMNS, budget.iterations // _A_COLUMN)
        if min(len(keys), most) <= len(own) or best.cost <= 0:
            return None
        ends = budget.elapsed + seconds
        highs = self._model([self._routes[key] for key in keys], 1e4 / best.cost)
        highs.setOptionValue("time_limit", seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or budget.out_of_time:
            return None
        reduced = np.array(highs.getSolution().col_dual[: len(keys)])
        reduced[[key in own for key in keys]] = -np.inf
        keys = [keys[index] for index in np.argsort(reduced, kind="stable")[:most]]
        highs = self._model([self._routes[key] for key in keys], 1e4 / best.cost)
        columns = np.arange(len(keys), dtype=np.int32)
        highs.changeColsIntegrality(len(keys), columns, np.ones(len(keys), np.uint8))
        highs.setSolution(len(keys), columns, np.array([key in own for key in keys], dtype=float))
        highs.setOptionValue("time_limit", max(0.0, ends - budget.elapsed))
        highs.setOptionValue("mip_max_nodes", _NODES)
        highs.setOptionValue("mip_rel_gap", 1e-6)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.out_of_time))
        highs.run()
        if not (solution := highs.getSolution()).value_valid:
            return None
        chosen = [self._routes[key][1] for key, value in zip(keys, solution.col_value, strict=False) if value > 0.5]
        jobs = [job for route in chosen for job in route[HEADER:]]
        return Candidate(math.inf, snapshot_of(chosen)) if len(jobs) == len(set(jobs)) else None

    def _model(self, columns: list[tuple[float, StoredRoute]], scale: float) -> highspy.Highs:
        """Rows: one for each job, then in each period deliveries, pickups and routes by depot, and routes by kind."""
        jobs, depots, kinds = self.problem.jobs, self.problem.depots, self.problem.kinds
        unit = max(jobs["depot_delivery"].max(), jobs["depot_pickup"].max()) or 1.0
        limits = np.concatenate([depots["capacity"] / unit] * 2 + [depots["max_routes"], kinds["count"]])
        delivery, pickup = (jobs["depot_delivery"] / unit).tolist(), (jobs["depot_pickup"] / unit).tolist()
        cells: list[tuple[int, int, float]] = []
        for column, (_, (period, depot, kind, _, *stops)) in enumerate(columns):
            first = len(jobs) + period * len(limits)
            cells += [(job, column, 1.0) for job in stops]
            cells.append((first + depot, column, sum(delivery[job] for job in stops)))
            cells.append((first + len(depots) + depot, column, sum(pickup[job] for job in stops)))
            cells += [(first + 2 * len(depots) + depot, column, 1.0), (first + 3 * len(depots) + kind, column, 1.0)]
        optional = np.flatnonzero(np.isfinite(jobs["shortage"]))
        cells += [(int(job), column, 1.0) for column, job in enumerate(optional, len(columns))]
        costs = scale * np.concatenate([[cost for cost, _ in columns], jobs["shortage"][optional]])
        upper = np.concatenate([np.ones(len(jobs)), np.tile(limits, len(self.problem.deadline))])
        lower = np.where(np.arange(len(upper)) < len(jobs), 1.0, -np.inf)
        rows, numbers, values = zip(*cells, strict=True)
        matrix = coo_array((values, (rows, numbers)), shape=(len(upper), len(costs))).tocsc()
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        highs.silent()
        highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), np.zeros(0, np.int32), np.zeros(0))
        bounds = np.zeros(len(costs)), np.ones(len(costs))
        highs.addCols(len(costs), costs, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        return highs


def _key(route: StoredRoute) -> tuple[int, ...]:
    return (*route[:3], *sorted(route[HEADER:]))
