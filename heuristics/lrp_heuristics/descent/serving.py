"""Moves that change who is served. They are measured in full, since few problems have optional visits."""

import math

from ..jit import as_bool, as_int, kernel
from ..plans.edits import attach, detach, take_out
from ..plans.insertion import place
from ..plans.legs import head_of
from ..plans.state import State
from ..problem import Problem
from .moves import Marks, begin_move, end_move, put_back
from .neighbourhood import neighbour

GROUP = 8  # no single visit may pay for a route, so this many neighbours are tried together


@kernel
def try_serving(p: Problem, s: State, m: Marks, job: int, group: int, limit: float) -> bool:
    """Serve a job that is left out, whatever it costs, and then those of its nearest neighbours that pay."""
    cost = begin_move(s)
    for rank in range(min(group, s.neighbours.shape[1])):
        other = neighbour(p, s, job, rank)
        if s.visits[other].route < 0:
            place(p, s, other, 1.0 if rank else 1e12, as_bool(False))
    return end_move(p, s, m, cost + limit)


@kernel
def try_leaving(p: Problem, s: State, m: Marks, job: int, whole_route: bool, limit: float) -> bool:
    """Leave out a job, or all that may be left out of its route."""
    if p.jobs[job].shortage == math.inf:
        return False
    cost, slot = begin_move(s), as_int(s.visits[job].route)
    take_out(p, s, slot)
    at = as_int(s.visits[head_of(p, slot)].next)
    while at < len(p.jobs):
        if at == job or (whole_route and p.jobs[at].shortage < math.inf):
            detach(p, s, at)
        at = as_int(s.visits[at].next)
    put_back(p, s, slot)
    return end_move(p, s, m, cost + limit)


@kernel
def try_replacing(p: Problem, s: State, m: Marks, job: int, other: int, limit: float) -> bool:
    """Serve a job in the place of another."""
    if s.visits[other].route < 0 or p.jobs[other].shortage == math.inf:
        return False
    cost, slot = begin_move(s), as_int(s.visits[other].route)
    take_out(p, s, slot)
    attach(p, s, job, slot, other)
    detach(p, s, other)
    put_back(p, s, slot)
    return end_move(p, s, m, cost + limit)
