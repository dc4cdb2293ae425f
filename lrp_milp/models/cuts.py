"""Rows added to a built model: capacity and connection cuts at the root, and cuts that forbid rejected routes."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import highspy
import networkx as nx
import numpy as np
from pyomo.core import ConstraintList, quicksum

from ..problem.capacity_cuts import violated_sets
from ..problem.crisp import CrispProblem, Tour
from .highs import load
from .layout import Expression, Layout
from .matrix import Matrix

_ROUNDS = 40
_CUTS_A_ROUND = 30
_LEAST_VIOLATION = 0.02
_WIDEST_COSTS = 1e4  # the dearest column over a typical plan, beyond which HiGHS's simplex method fails


class _Cut(NamedTuple):
    """The arcs that enter a set, less those in `against`, add up to at least `need`."""

    entering: np.ndarray
    against: np.ndarray
    need: int


def add_root_cuts(m: Layout, seconds: float = math.inf, on_bound: Callable[[float], object] = float) -> None:
    """Separate on the LP relaxation, and keep the cuts that bind at the end."""
    matrix, ends = Matrix(m.model), time.perf_counter() + seconds
    keys = [key for key, x in m.x.items() if id(x) in matrix.position]
    if not keys:
        return
    arcs = np.array([(i, j, m.kind_of[k], t) for i, j, k, t in keys]).T
    columns = np.array([matrix.position[id(m.x[key])] for key in keys], dtype=np.int32)
    true_costs, matrix.costs = matrix.costs, matrix.tamed_costs()
    # The smallest prices must count, whatever the largest are.
    smallest = float(matrix.costs[matrix.costs > 0].min(initial=np.inf))
    scale = matrix.cost_scale(max(100 * smallest, matrix.costs.max() / _WIDEST_COSTS) if matrix.costs.any() else None)
    highs = load(matrix, scale, relax=True)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(m.should_stop() or time.perf_counter() > ends))
    cuts: list[_Cut] = []
    binding = []
    for _ in range(_ROUNDS):
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        on_bound(highs.getObjectiveValue() / scale)
        solution = np.array(highs.getSolution().col_value)
        if (solution[matrix.costs < true_costs] > 1e-6).any():
            matrix.costs = true_costs
            scale = matrix.cost_scale(float(true_costs @ solution))
            highs.changeColsCost(len(solution), np.arange(len(solution), dtype=np.int32), scale * true_costs)
            highs.changeObjectiveOffset(scale * matrix.offset)
        values = solution[columns]
        binding = [cut for cut in cuts if values[cut.entering].sum() - values[cut.against].sum() < cut.need + 1e-4]
        new = [*_capacity_cuts(m.problem, arcs, values), *_connection_cuts(m.problem, arcs, values)]
        for entering, against, need in new:
            signs = np.repeat([1.0, -1.0], [len(entering), len(against)])
            highs.addRow(need, np.inf, len(signs), columns[np.concatenate([entering, against])], signs)
        cuts += new
        if not new:
            break

    def total(chosen: np.ndarray) -> Expression:
        return quicksum(m.x[keys[arc]] for arc in chosen)

    m.rows("root_cut", "#", (((n,), total(c.entering) - total(c.against) >= c.need) for n, c in enumerate(binding, 1)))


def _flow(p: CrispProblem, arcs: np.ndarray, values: np.ndarray) -> np.ndarray:
    flow = np.zeros_like(p.distance)
    np.add.at(flow, (arcs[0], arcs[1]), values)
    return flow


def _capacity_cuts(p: CrispProblem, arcs: np.ndarray, values: np.ndarray) -> Iterator[_Cut]:
    tails, heads, _, periods = arcs
    for t in p.periods:
        for inside, need in violated_sets(p, t, _flow(p, arcs, values * (periods == t)), _CUTS_A_ROUND):
            yield _Cut(np.flatnonzero(~inside[tails] & inside[heads] & (periods == t)), np.zeros(0, int), need)


def _connection_cuts(p: CrispProblem, arcs: np.ndarray, values: np.ndarray) -> Iterator[_Cut]:
    """A kind of vehicle that visits a customer enters every set around it. Found by minimum cuts."""
    tails, heads, kinds, periods = arcs
    for t, v in product(p.periods, p.kinds):
        own = (periods == t) & (kinds == v)
        flow = _flow(p, arcs, values * own)
        graph = nx.DiGraph([(-1, depot) for depot in p.depots])
        graph.add_edges_from(
            (i, j, {"capacity": round(1e6 * flow[i, j])}) for i, j in np.argwhere(flow > 1e-6).tolist()
        )
        visits = flow.sum(axis=0)
        for customer in sorted(p.customers, key=lambda node: -visits[node]):
            if visits[customer] > _LEAST_VIOLATION:
                reach, (_, beyond) = nx.minimum_cut(graph, -1, customer)
                if reach / 1e6 < visits[customer] - _LEAST_VIOLATION:
                    inside = np.isin(p.nodes, list(beyond))
                    entering = own & ~inside[tails] & inside[heads] & (heads != customer)
                    yield _Cut(np.flatnonzero(entering), np.flatnonzero(own & inside[tails] & (heads == customer)), 0)
                    visits[inside] = 0


def forbid(m: Layout, tours: Sequence[Tour]) -> None:
    """Rule out every plan that has all of these routes."""
    if not hasattr(m.model, "rejected"):
        m.model.rejected = ConstraintList()
    arcs = [(*arc, tour.period, tour.kind) for tour in tours for arc in tour.arcs]
    used = quicksum(m.x[i, j, k, t] for i, j, t, v in arcs for k in m.arcs.get((i, j, t), ()) if m.kind_of[k] == v)
    m.model.rejected.add(used <= len(arcs) - 1)
