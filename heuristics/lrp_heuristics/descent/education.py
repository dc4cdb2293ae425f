"""Local search between near neighbours (Toth and Vigo 2003), which a memetic algorithm calls education."""

from ..chance import shuffle
from ..jit import as_bool, as_int, entry, inline
from ..plans.legs import head_of
from ..plans.measures import penalised_cost, recount
from ..plans.state import State
from ..problem import Problem
from .moves import Marks, try_new_route, try_refit
from .neighbourhood import MOVES, neighbour, try_move
from .serving import GROUP, try_leaving, try_replacing, try_serving

_NOISE = 1e-11  # a smaller share of the cost is no gain


@inline
def improve_absent(p: Problem, s: State, m: Marks, job: int, near: int, limit: float) -> bool:
    for group in (as_int(1), as_int(GROUP)):
        if try_serving(p, s, m, job, group, limit):
            return True
    for rank in range(1, min(near, GROUP)):
        if try_replacing(p, s, m, job, neighbour(p, s, job, rank), limit):
            return True
    return False


@inline
def improve_served(p: Problem, s: State, m: Marks, job: int, near: int, since: int, limit: float) -> int:
    """A pair of routes that has not changed since the job's last turn is passed over."""
    gains = 0
    for rank in range(1, near):
        other = neighbour(p, s, job, rank)
        if s.visits[other].route >= 0 and max(m.changed[job], m.changed[other]) > since:
            for move in range(MOVES):
                gains += try_move(p, s, m, job, other, move, limit)
    if m.changed[job] > since:
        gains += try_new_route(p, s, m, job, as_bool(False), limit)
        gains += try_new_route(p, s, m, job, as_bool(True), limit)
        is_first = s.visits[job].previous == head_of(p, s.visits[job].route)
        gains += (is_first and try_leaving(p, s, m, job, is_first, limit)) or try_leaving(
            p, s, m, job, as_bool(False), limit
        )
    return gains


@inline
def one_pass(p: Problem, s: State, m: Marks, near: int, is_first: bool) -> int:
    """One pass over the jobs and the routes. Tells how many moves gained."""
    recount(p, s)
    totals, limit, gains = s.totals[0], -_NOISE * penalised_cost(s) - 1e-300, 0
    shuffle(s.stream, s.focus, as_int(0), len(p.jobs))
    for turn in range(len(p.jobs)):
        job = as_int(s.focus[turn])
        since = -1 if is_first else m.tested[job]
        m.tested[job] = totals.stamp
        if s.visits[job].route < 0:
            gains += improve_absent(p, s, m, job, near, limit)
        else:
            gains += improve_served(p, s, m, job, near, since, limit)
    for job in range(len(p.jobs)):
        if s.visits[job].route >= 0 and s.visits[job].previous >= len(p.jobs):
            gains += try_refit(p, s, m, as_int(s.visits[job].route), limit)
    return gains


@entry
def improve(p: Problem, s: State, m: Marks, near: int, is_first: bool, most_passes: int) -> bool:
    """Tells whether the last pass still gained. A first pass tries every job, and others those with news."""
    for number in range(most_passes):
        if one_pass(p, s, m, near, is_first and number == 0) == 0:
            return False
    return True
