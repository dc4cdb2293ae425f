"""Adjacent string removal (Christiaens and Vanden Berghe 2020)."""

from ..chance import below, uniform
from ..jit import inline, kernel
from ..plans.edits import detach, release, take_out
from ..plans.insertion import enqueue
from ..plans.measures import book, head_of, measure
from ..plans.state import State
from ..problem import Problem

MEAN_REMOVED = 10.0
LONGEST_STRING = 12.0
SPLIT_RATE = 0.5
GAP_GROWTH = 0.85
WHOLE_ROUTE_RATE = 0.01
SECOND_SEED_RATE = 0.1


@inline
def remove_string(p: Problem, s: State, job: int, longest: float) -> None:
    """Remove a string around the job, or two strings with a gap between them."""
    slot = s.visits[job].route
    route, head = s.routes[slot], head_of(p, slot)
    take_out(p, s, slot)
    route.ruined = s.totals[0].stamp
    count, gap = min(route.size, 1 + int(uniform(s.stream) * min(route.size, longest))), 0
    if route.size <= 3 * LONGEST_STRING and uniform(s.stream) < WHOLE_ROUTE_RATE:
        count = route.size
    if 1 < count < route.size and uniform(s.stream) < SPLIT_RATE:
        gap = 1
        while count + gap < route.size and uniform(s.stream) < GAP_GROWTH:
            gap += 1
    index, at = 0, s.visits[head].next
    while at != job:
        index, at = index + 1, s.visits[at].next
    lowest, highest = max(0, index - count - gap + 1), min(index, route.size - count - gap)
    for _ in range(index - lowest - below(s.stream, highest - lowest + 1)):
        at = s.visits[at].previous
    gap_start = 1 + below(s.stream, count - 1)
    for offset in range(count + gap):
        following = s.visits[at].next
        if not gap_start <= offset < gap_start + gap:
            detach(p, s, at)
            enqueue(s, at)
        at = following
    if count == route.size:
        release(s, slot)
    else:
        measure(p, s, slot)
        book(p, s, slot, 1)


@kernel
def ruin(p: Problem, s: State) -> None:
    """Fill the pending list with strings of neighbouring routes, and with the unserved jobs among them."""
    totals = s.totals[0]
    longest = min(LONGEST_STRING, len(p.jobs) / max(1, totals.routes))
    strings = 1 + int(uniform(s.stream) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    # Two distant ruins let full depots trade load.
    for _ in range(2 if uniform(s.stream) < SECOND_SEED_RATE else 1):
        seed = s.focus[below(s.stream, totals.focus)]
        first_job, left, unserved = p.jobs[seed].period * p.customers, strings, int(2 * MEAN_REMOVED)
        for rank in range(s.neighbours.shape[1]):
            job = first_job + s.neighbours[seed - first_job, rank]
            slot = s.visits[job].route
            if slot == -1 and unserved > 0:
                enqueue(s, job)
                unserved -= 1
            elif slot >= 0 and s.routes[slot].ruined != totals.stamp:
                if left == 0:
                    break
                remove_string(p, s, job, longest)
                left -= 1
