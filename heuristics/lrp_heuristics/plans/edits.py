"""The elementary changes to a plan, and the journal that undoes them."""

import numpy as np

from ..jit import as_index, inline, kernel
from ..problem import Problem
from .legs import head_of
from .measures import book, book_absence, breaks_limits, measure
from .state import HEADER, State


@inline
def link(s: State, first: int, second: int) -> None:
    s.visits[first].next, s.visits[second].previous = second, first


@inline
def attach(p: Problem, s: State, job: int, slot: int, after: int) -> None:
    link(s, job, s.visits[after].next)
    link(s, after, job)
    s.visits[job].route = slot
    book_absence(p, s, job, -1)


@inline
def detach(p: Problem, s: State, job: int) -> None:
    link(s, s.visits[job].previous, s.visits[job].next)
    s.visits[job].route = -1
    book_absence(p, s, job, 1)


@inline
def open_route(p: Problem, s: State, period: int, depot: int, kind: int) -> int:
    """Take a free slot for an empty route, which is not yet in the totals."""
    totals = s.totals[0]
    slot = s.slots[totals.routes]
    totals.routes += 1
    route, head = s.routes[slot], head_of(p, slot)
    route.period, route.depot, route.kind, route.saved = period, depot, kind, totals.stamp
    link(s, head, head + 1)
    return slot


@inline
def release(s: State, slot: int) -> None:
    totals = s.totals[0]
    totals.routes -= 1
    position, last = s.routes[slot].position, s.slots[totals.routes]
    s.slots[position], s.routes[last].position = last, position
    s.slots[totals.routes], s.routes[slot].position = slot, totals.routes


@inline
def store(p: Problem, s: State, slot: int, snapshot: np.ndarray) -> None:
    """Append a route to a snapshot."""
    route, end = s.routes[slot], snapshot[0]
    snapshot[end], snapshot[end + 1] = route.period, route.depot
    snapshot[end + 2], snapshot[end + 3] = route.kind, route.size
    at = as_index(head_of(p, slot))
    for offset in range(route.size):
        at = s.visits[at].next
        snapshot[end + HEADER + offset] = at
    snapshot[0] = end + HEADER + route.size


@inline
def store_all(p: Problem, s: State, snapshot: np.ndarray) -> None:
    snapshot[0] = 1
    for position in range(s.totals[0].routes):
        store(p, s, s.slots[position], snapshot)


@inline
def take_out(p: Problem, s: State, slot: int) -> None:
    """Prepare a route for a change: note it in the journal, once an iteration, and take it out of the totals."""
    if s.routes[slot].saved != s.totals[0].stamp:
        s.routes[slot].saved = s.totals[0].stamp
        s.openings[s.routes[slot].depot].changed = s.totals[0].stamp
        store(p, s, slot, s.journal)
    book(p, s, slot, -1)


@kernel
def add_stored(p: Problem, s: State, snapshot: np.ndarray) -> None:
    start = 1
    while start < snapshot[0]:
        slot = open_route(p, s, snapshot[start], snapshot[start + 1], snapshot[start + 2])
        before, end = as_index(head_of(p, slot)), start + HEADER + snapshot[start + 3]
        for position in range(start + HEADER, end):
            job = as_index(snapshot[position])
            link(s, before, job)
            book_absence(p, s, job, -1)
            s.visits[job].route, before = slot, job
        link(s, before, head_of(p, slot) + 1)
        measure(p, s, slot)
        book(p, s, slot, 1)
        start = end


@inline
def undo(p: Problem, s: State) -> None:
    for position in range(s.totals[0].routes - 1, -1, -1):
        slot = s.slots[position]
        if s.routes[slot].saved == s.totals[0].stamp:
            book(p, s, slot, -1)
            dissolve(p, s, slot)
    add_stored(p, s, s.journal)


@inline
def dissolve(p: Problem, s: State, slot: int) -> None:
    """Leave out the jobs of a route that is not in the totals."""
    at = s.visits[head_of(p, slot)].next
    for _ in range(s.routes[slot].size):
        s.visits[at].route = -1
        book_absence(p, s, at, 1)
        at = s.visits[at].next
    release(s, slot)


@inline
def keep_if_best(p: Problem, s: State) -> None:
    t = s.totals[0]
    cost = max(0.0, t.cost + t.opening + t.shortage)
    if cost < t.best * (1 - 1e-12) and not (t.missing or breaks_limits(s)):
        t.best = cost
        store_all(p, s, s.best)


@inline
def start_iteration(s: State) -> None:
    s.totals[0].stamp += 1
    s.journal[0] = 1
