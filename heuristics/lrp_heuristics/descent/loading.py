"""Making a whole plan out of any routes."""

import math

import numpy as np

from ..jit import as_bool, as_int, entry, inline
from ..plans.edits import add_stored, dissolve, start_iteration, store_all
from ..plans.insertion import enqueue, insert_pending
from ..plans.measures import book, measure, recount
from ..plans.refit import refit
from ..plans.rules import breaks_ties, may_start
from ..plans.state import State
from ..problem import Problem
from .moves import Marks, mark_route


@inline
def has_no_home(p: Problem, s: State, slot: int) -> bool:
    route = s.routes[slot]
    is_crowded = s.sites[route.period, route.depot].routes > p.depots[route.depot].max_routes
    is_barred = s.openings[route.depot].toll == math.inf or breaks_ties(p.rules, s, slot)
    return is_crowded or is_barred or s.totals[0].depots > p.max_depots


@inline
def has_no_vehicle(p: Problem, s: State, slot: int) -> bool:
    return s.fleet[s.routes[slot].period, s.routes[slot].kind] > p.kinds[s.routes[slot].kind].count


@entry
def load(p: Problem, s: State, m: Marks, snapshot: np.ndarray, rehomes_all: bool) -> None:
    """A route gets another vehicle or depot if it must, or is given up. Jobs on no route go where they cost least."""
    totals = s.totals[0]
    totals.routes, totals.best = 0, math.inf
    for job in range(len(p.jobs)):
        s.visits[job].route = -1
    start_iteration(s)
    add_stored(p, s, snapshot)
    recount(p, s)
    for position in range(totals.routes - 1, -1, -1):
        slot = as_int(s.slots[position])
        for kind in range(len(p.kinds)):
            if has_no_vehicle(p, s, slot) and may_start(p.rules, s.routes[slot].depot, kind):
                book(p, s, slot, -1)
                s.routes[slot].kind = kind
                measure(p, s, slot)
                book(p, s, slot, 1)
        if rehomes_all or has_no_home(p, s, slot):
            refit(p, s, slot, as_bool(True))
        if has_no_home(p, s, slot) or has_no_vehicle(p, s, slot):
            book(p, s, slot, -1)
            dissolve(p, s, slot)
    recount(p, s)
    for job in range(len(p.jobs)):
        enqueue(s, job)
    insert_pending(p, s, math.inf)
    for position in range(totals.routes):
        mark_route(p, s, m, as_int(s.slots[position]), as_bool(True))


@entry
def unload(p: Problem, s: State, snapshot: np.ndarray) -> None:
    recount(p, s)
    store_all(p, s, snapshot)
