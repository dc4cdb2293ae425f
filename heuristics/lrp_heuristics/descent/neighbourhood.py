"""The moves that bring a job next to another, by number."""

from ..jit import as_bool, as_int, inline, kernel
from ..plans.legs import head_of
from ..plans.state import State
from ..problem import Problem
from .moves import Marks, Stretch, try_exchange, try_turning

# How many jobs go, from the job on; how many come back; and whether they land before the other job, on it, or after it.
_GOING = (1, 1, 1, 2, 2, 3, 2, 2, 1)
_COMING = (0, 0, 1, 0, 0, 0, 1, 2, 1)
_LANDING = (1, -1, 0, 1, -1, 1, 0, 0, 1)
STRING_MOVES = len(_GOING)
# Between routes these trade tails, join heads, and trade all. Within a route the first two turn a stretch round.
TAILS, HEADS, WHOLE = range(STRING_MOVES, STRING_MOVES + 3)
MOVES = WHOLE + 1


@inline
def neighbour(p: Problem, s: State, job: int, rank: int) -> int:
    first = p.jobs[job].period * p.customers
    return as_int(first + s.neighbours[job - first, rank])


@inline
def skip(p: Problem, s: State, at: int, steps: int) -> int:
    """The visit some steps on, or -1 if the route ends before it."""
    for _ in range(steps):
        if at >= len(p.jobs):
            return -1
        at = as_int(s.visits[at].next)
    return at


@kernel
def try_move(p: Problem, s: State, m: Marks, job: int, other: int, move: int, limit: float) -> bool:
    """Both jobs are on routes of one period."""
    own, theirs = as_int(s.visits[job].route), as_int(s.visits[other].route)
    before, other_before = as_int(s.visits[job].previous), as_int(s.visits[other].previous)
    head, other_head, turned, straight = head_of(p, own), head_of(p, theirs), as_bool(True), as_bool(False)
    if move < STRING_MOVES:
        start = other if _LANDING[move] > 0 else other_before
        a = Stretch(own, before, skip(p, s, job, _GOING[move]), _LANDING[move] < 0)
        b = Stretch(theirs, start, skip(p, s, as_int(s.visits[start].next), _COMING[move]), straight)
        if a.after < 0 or b.after < 0:
            return False
    elif own == theirs:
        first, last = (job, other) if m.at[job].position < m.at[other].position else (other, job)
        if move == TAILS:
            return try_turning(p, s, m, own, first, as_int(s.visits[last].next), limit)
        return move == HEADS and try_turning(p, s, m, own, as_int(s.visits[first].previous), last, limit)
    elif move == TAILS:
        a, b = Stretch(own, before, head + 1, straight), Stretch(theirs, other, other_head + 1, straight)
    elif move == HEADS:
        a = Stretch(own, job, head + 1, turned)
        b = Stretch(theirs, other_head, as_int(s.visits[other].next), turned)
    elif s.routes[own].depot != s.routes[theirs].depot or s.routes[own].kind != s.routes[theirs].kind:
        a, b = Stretch(own, head, head + 1, straight), Stretch(theirs, other_head, other_head + 1, straight)
    else:
        return False
    return try_exchange(p, s, m, a, b, limit)
