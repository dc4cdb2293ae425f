"""Random moves under the Metropolis rule: the inner loop of the annealing."""

import math

import numpy as np

from ..chance import below, uniform
from ..descent.moves import Marks, try_new_route, try_refit
from ..descent.neighbourhood import HEADS, MOVES, STRING_MOVES, TAILS, neighbour, try_move
from ..descent.serving import GROUP, try_leaving, try_replacing, try_serving
from ..jit import as_int, entry, inline
from ..plans.edits import keep_if_best
from ..plans.measures import recount
from ..plans.state import State
from ..problem import Problem

_NEW_ROUTES = 0.05  # of the moves that change where routes end
_ABSENCES = 0.03  # of the moves of an optional visit


@inline
def other_job(p: Problem, s: State, job: int, near: int) -> int:
    """One of the nearest, the nearer the likelier; or with `near` at 0, any of the period."""
    if near == 0:
        return p.jobs[job].period * p.customers + below(s.stream, p.customers)
    return neighbour(p, s, job, min(near - 1, 1 + int((near - 1) * uniform(s.stream) ** 2)))


@inline
def step(p: Problem, s: State, m: Marks, thresholds: np.ndarray, near: int, limit: float) -> bool:
    job = below(s.stream, len(p.jobs))
    other, spin, slot = other_job(p, s, job, near), uniform(s.stream) * thresholds[3], s.visits[job].route
    if p.jobs[job].shortage < math.inf or slot < 0:
        if uniform(s.stream) < _ABSENCES:
            if slot >= 0:
                return try_leaving(p, s, m, job, uniform(s.stream) < 0.1, limit)
            if uniform(s.stream) < 0.5:
                return try_replacing(p, s, m, job, other, limit)
            return try_serving(p, s, m, job, 1 + below(s.stream, GROUP), limit)
        if slot < 0:
            return False
    if spin >= thresholds[2]:
        return try_refit(p, s, m, as_int(slot), limit)
    if spin >= thresholds[1] and uniform(s.stream) < _NEW_ROUTES:
        return try_new_route(p, s, m, job, uniform(s.stream) < 0.5, limit)
    if other == job or s.visits[other].route < 0:
        return False
    if spin < thresholds[0]:
        move = below(s.stream, STRING_MOVES)
    elif (spin < thresholds[1]) == (s.visits[other].route == slot):
        move = TAILS + below(s.stream, (MOVES if s.visits[other].route != slot else HEADS + 1) - TAILS)
    else:
        return False
    return try_move(p, s, m, job, other, move, limit)


@entry
def walk(
    p: Problem, s: State, m: Marks, thresholds: np.ndarray, near: int, moves: int, heat: float
) -> tuple[int, int, int]:
    """Count the moves that end overloaded, late and overfull. `thresholds` are the summed shares of the four sorts."""
    recount(p, s)
    keep_if_best(p, s)
    totals, overloaded, late, overfull = s.totals[0], 0, 0, 0
    for _ in range(moves):
        if step(p, s, m, thresholds, near, -heat * math.log(1 - uniform(s.stream))):
            keep_if_best(p, s)
        overloaded += totals.overloaded > 0
        late += totals.late > 0
        overfull += totals.overfull > 0
    return overloaded, late, overfull
