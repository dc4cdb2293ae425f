"""Blocks on arcs, and on the vehicles that drive them."""

from itertools import pairwise

import numpy as np
from pyomo.core import Var, quicksum

from ...problem.crisp import CrispProblem, at_latest, hastened, padded
from ...problem.reach import time_ranges
from ..papers.shared import Row
from .base import Base, Block


def _possible_arcs(p: CrispProblem, period: int, kind: int) -> np.ndarray:
    delivery, pickup = p.delivery[period], p.pickup[period]
    loads = [delivery[:, None] + delivery, pickup[:, None] + pickup, pickup[:, None] + delivery]
    possible = np.maximum.reduce(loads) <= padded(padded(p.capacity[kind]))
    if p.is_timed:
        earliest, latest = time_ranges(p, period, kind)
        possible &= earliest[:, None] + hastened(p.service[kind][:, None] + p.travel_time(kind)) <= at_latest(latest)
    return possible


def bar_useless_arcs(block: Block, base: Base) -> None:
    net, barred = base.network, {}
    for t in net.periods:
        for kind, vehicles in net.of_kind.items():
            possible = _possible_arcs(net.problem, t - 1, kind).tolist()
            if arcs := [(i, j) for i, j in net.arcs if not possible[net.number[i]][net.number[j]]]:
                barred[net.kinds[kind], t] = [base.x[i, j, k, t] for i, j in arcs for k in vehicles]

    @block.Constraint(list(barred))
    def barred_arcs(_: Block, kind: str, t: int) -> Row:
        return quicksum(barred[kind, t]) <= 0


def balance_each_kind(block: Block, base: Base) -> None:
    m = base.model

    @block.Constraint(m.Places, m.Vehicles, m.Periods)
    def balance(_: Block, i: str, k: str, t: int) -> Row:
        return base.entering(i, k, t) == base.leaving(i, k, t)


def lift_order(block: Block, base: Base) -> None:
    """One set of Miller-Tucker-Zemlin rows for all vehicles, lifted as by Desrochers and Laporte (1991)."""
    m, size = base.model, len(base.network.customers)
    block.position = Var(m.Customers, m.Periods, bounds=(0, size - 1))

    @block.Constraint(m.Inner, m.Periods)
    def no_loop(b: Block, i: str, j: str, t: int) -> Row:
        arcs = size * base.use(i, j, t) + (size - 2) * base.use(j, i, t)
        return b.position[i, t] - b.position[j, t] + arcs <= size - 1


def order_equal_vehicles(block: Block, base: Base) -> None:
    """Each one's first customer, in the order of the file, comes after that of the one before."""
    m, net = base.model, base.network
    earlier = {k: before for vehicles in net.of_kind.values() for before, k in pairwise(vehicles)}
    rank = {k: n for vehicles in net.of_kind.values() for n, k in enumerate(vehicles)}

    @block.Constraint(list(earlier), m.Periods)
    def too_early(_: Block, k: str, t: int) -> Row:
        passed = set(net.customers[: rank[k]])
        return quicksum(base.x[i, j, k, t] for i, j in net.arcs if i in passed or j in passed) <= 0

    later = [(j, k) for k in earlier for j in net.customers[rank[k] :]]

    @block.Constraint(later, m.Periods)
    def in_turn(_: Block, j: str, k: str, t: int) -> Row:
        lower = net.customers[rank[k] - 1 : net.number[j] - len(net.depots)]
        return base.entering(j, k, t) <= quicksum(base.x[i, c, earlier[k], t] for c in lower for i in net.before[c])
