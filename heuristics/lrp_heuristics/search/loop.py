"""The annealing loop."""

import math

import numpy as np

from ..chance import uniform
from ..jit import as_bool, entry, inline
from ..plans.edits import add_stored, dissolve, keep_if_best, start_iteration, store, undo
from ..plans.insertion import enqueue, insert_pending
from ..plans.measures import book, penalised_cost, recount
from ..plans.refit import refit
from ..plans.state import State
from ..problem import Problem
from .ruin import ruin

REFIT_RATE = 0.15


@inline
def leave_barred_depots(p: Problem, s: State) -> None:
    """Move every route to its best depot, and dissolve those that are left at a barred one."""
    for position in range(s.totals[0].routes - 1, -1, -1):
        slot = s.slots[position]
        refit(p, s, slot, as_bool(True))
        if s.openings[s.routes[slot].depot].toll == math.inf:
            book(p, s, slot, -1)
            dissolve(p, s, slot)


@inline
def begin(p: Problem, s: State, snapshot: np.ndarray) -> None:
    add_stored(p, s, snapshot)
    recount(p, s)
    if s.totals[0].tolls < math.inf:
        keep_if_best(p, s)
    start_iteration(s)
    leave_barred_depots(p, s)
    recount(p, s)
    for job in range(len(p.jobs)):
        enqueue(s, job)
    insert_pending(p, s)


@entry
def iterate(p: Problem, s: State, snapshot: np.ndarray, iterations: int, temperature: float) -> tuple[int, int, int]:
    """Run iterations, at first from the snapshot. Count those that end overloaded, late and overfull."""
    totals = s.totals[0]
    if totals.stamp == 0:
        begin(p, s, snapshot)
    recount(p, s)
    keep_if_best(p, s)
    current = penalised_cost(s)
    overloaded = late = overfull = 0
    for _ in range(iterations):
        start_iteration(s)
        ruin(p, s)
        insert_pending(p, s)
        thoroughly = uniform(s.stream) < REFIT_RATE
        if thoroughly or len(p.kinds) > 1:
            for position in range(totals.routes):
                if s.routes[s.slots[position]].saved == totals.stamp:
                    refit(p, s, s.slots[position], thoroughly)
        keep_if_best(p, s)
        cost = penalised_cost(s)
        if cost < current - temperature * math.log(1 - uniform(s.stream)):
            current = cost
        else:
            undo(p, s)
        overloaded += totals.overloaded > 0
        late += totals.late > 0
        overfull += totals.overfull > 0
    return overloaded, late, overfull


@entry
def store_sound_routes(p: Problem, s: State, snapshot: np.ndarray) -> None:
    """Store the current routes that keep to their own limits."""
    snapshot[0] = 1
    for position in range(s.totals[0].routes):
        route = s.routes[s.slots[position]]
        if route.excess == 0 and route.warp == 0:
            store(p, s, s.slots[position], snapshot)
