"""Cuts that leave pricing as it is: links between routes and depots, and rounded capacity inequalities."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from ..problem.crisp import CrispProblem, padded
from .growing import NOBODY, Growing
from .rows import Counts, Row
from .solution import Solution

_LEAST_LINK_VIOLATION = 0.01
_MOST_SETS = 40
_LEAST_VIOLATION = 0.02
_LOAD_WEIGHTS = 0.0, 0.7
_LEAPING_SEEDS = 12
_SIZE_COST = 0.03  # of violation, for the root of a set's size: large sets make dense rows
_SETS_A_CUSTOMER = 2
_MOST_SEEDS = 1500


def link(period: int, depot: int, customer: int) -> Row:
    """A customer is served from a depot no more than that depot is open."""
    return Row((customer,), period, depot, plain=((depot, -1.0),), upper=0, is_cut=True)


def fullest_route(p: CrispProblem, aboard: np.ndarray, stored: np.ndarray) -> float:
    """The most that one route adds to a depot's load, which counts an amount at its own credibility."""
    if not stored.any() or not aboard[stored > 0].all():
        return math.inf
    return float(
        padded(padded(p.capacity[p.count > 0].max(initial=0))) * (stored[stored > 0] / aboard[stored > 0]).max()
    )


def linking_cuts(solution: Solution, period: int) -> list[Row]:
    network = solution.network
    served = solution.visits_by(network.depot)[:, :-1]
    excess = (served - solution.plain[: len(served), None]).ravel()
    violated = np.flatnonzero(excess > _LEAST_LINK_VIOLATION)
    worst = violated[np.argsort(-excess[violated])[: network.size]]
    return [link(period, *divmod(cell, network.size)) for cell in worst.tolist()]


def last_route_cuts(solution: Solution, period: int) -> list[Row]:
    """A depot with room for k full routes and a rest: its load is at most k (full - rest) + rest for each route."""
    network, rows = solution.network, []
    p, served = network.problem, solution.visits_by(network.depot)
    for side, (aboard, stored) in enumerate(((p.delivery, p.depot_delivery), (p.pickup, p.depot_pickup))):
        unit, full = stored[period].max(), fullest_route(p, aboard[period], stored[period])
        if not 0 < full < math.inf:
            continue
        rooms = np.minimum(padded(padded(p.depot_capacity[: len(served)])), padded(stored[period].sum()))
        fulls, rests = np.divmod(rooms / unit, full / unit)
        limits = fulls * (full / unit - rests) * (1 + 1e-12)
        excess = (
            served @ network.depot_loads[side, period] - rests * served[:, -1] - limits * solution.plain[: len(served)]
        )
        for depot in np.flatnonzero(excess > _LEAST_LINK_VIOLATION * full / unit).tolist():
            counts, opened = (Counts.DELIVERED, Counts.COLLECTED)[side], ((depot, -limits[depot]),)
            row = Row((network.size,), period, depot, counts=counts, plain=opened, upper=0, is_cut=True)
            rows.append(replace(row, a_route=-rests[depot]))
    return rows


def overload_cuts(solution: Solution, period: int) -> list[Row]:
    """Customers that overfill a depot by less than the LP's tolerance cannot all be served from it."""
    network, rows = solution.network, []
    p = network.problem
    for depot, served in enumerate(solution.visits_by(network.depot)[:, :-1] > 0.5):
        amounts = np.array([p.depot_delivery[period], p.depot_pickup[period]])[:, network.first :] * served
        if amounts.sum(axis=1).max() > padded(p.depot_capacity[depot]) * (1 + 1e-12):
            members = np.flatnonzero(amounts.any(axis=0))
            rows.append(Row(tuple(members.tolist()), period, depot, upper=len(members) - 1, is_cut=True))
    return rows


def capacity_cuts(solution: Solution, period: int) -> list[Row]:
    """Sets grow from every customer along the edges in use, and some of them across the gaps too."""
    growing, everyone, found = _growing(solution, period), np.arange(solution.network.size), {}
    stride = math.ceil(len(everyone) / _LEAPING_SEEDS)
    for seed, load_weight in product(everyone.tolist(), _LOAD_WEIGHTS):
        inside, need, violation = growing.grow(seed, load_weight, NOBODY if seed % stride else everyone)
        if violation > _LEAST_VIOLATION:
            found[tuple(inside.tolist()), need] = -round(violation, 2), len(inside)
    ranked = sorted(found, key=found.__getitem__)[:_MOST_SETS]
    return [Row(nodes, period, counts=Counts.ENTRIES, lower=need, is_cut=True) for nodes, need in ranked]


def sparse_capacity_cuts(solution: Solution, period: int, rng: np.random.Generator) -> list[Row]:
    """The same inequalities at size: sets grow from some of the customers, and most stay small."""
    network, growing, found = solution.network, _growing(solution, period), []
    stops = network.size / max(1.0, solution.shares.sum())
    for seed in rng.permutation(network.size)[: min(_MOST_SEEDS, network.size // 2 + 1)].tolist():
        most = int(2.5 * stops / rng.uniform(0.01, 1) ** 0.7)
        inside, need, violation = growing.grow(seed, _LOAD_WEIGHTS[rng.integers(2)], NOBODY, _SIZE_COST, most)
        if len(inside):
            found.append((_SIZE_COST * len(inside) ** 0.5 - violation, need, inside))
    rows, uses = [], np.zeros(network.size)
    for _, need, inside in sorted(found, key=lambda each: each[0]):
        if uses[inside].mean() < _SETS_A_CUSTOMER / 2:
            uses[inside] += 1
            rows.append(Row(tuple(inside.tolist()), period, counts=Counts.ENTRIES, lower=need, is_cut=True))
    return rows


def _growing(solution: Solution, period: int) -> Growing:
    """By the two measures that fill most vehicles."""
    p, first = solution.network.problem, solution.network.first
    required, largest = p.required[period, first:], padded(p.measures[1][:, p.count > 0].max(axis=1, initial=0))
    amounts = p.measures[0][:, period, first:] * required / np.where(largest > 0, largest, 1.0)[:, None]
    tightest = np.sort(np.argsort(-amounts.sum(axis=1), kind="stable")[:2])
    return Growing(solution, amounts[tightest], np.zeros(2), required)
