"""Adjacent string removal (Christiaens and Vanden Berghe 2020)."""

import math

from ...chance import below, uniform
from ...jit import as_int, inline, kernel
from ...plans.edits import detach, link, release, take_out
from ...plans.insertion import enqueue
from ...plans.legs import head_of
from ...plans.measures import book, breaks_limits, measure
from ...plans.rules import transfer_price
from ...plans.state import State
from ...problem import Problem

SPLIT_RATE = 0.5
WHOLE_ROUTE_RATE = 0.01
LONGEST_WHOLE_ROUTE = 36


@inline
def remove_string(p: Problem, s: State, job: int, longest: float) -> int:
    """Remove a string around the job, or two with a gap between them. Tells the visit before the last one removed."""
    slot = s.visits[job].route
    route, head = s.routes[slot], head_of(p, slot)
    take_out(p, s, slot)
    route.ruined = s.totals[0].stamp
    count, gap = min(route.size, 1 + int(uniform(s.stream) * min(route.size, longest))), 0
    if route.size <= LONGEST_WHOLE_ROUTE and uniform(s.stream) < WHOLE_ROUTE_RATE:
        count = route.size
    if 1 < count < route.size and uniform(s.stream) < SPLIT_RATE:
        gap = 1
        while count + gap < route.size and uniform(s.stream) < s.habits.gap_growth:
            gap += 1
    before, after, at = 0, 0, as_int(job)
    while before < count + gap - 1 and s.visits[at].previous != head:
        before, at = before + 1, as_int(s.visits[at].previous)
    end = as_int(job)
    while after < count + gap - 1 and s.visits[end].next != head + 1:
        after, end = after + 1, as_int(s.visits[end].next)
    for _ in range(below(s.stream, before + after + 2 - count - gap)):
        at = as_int(s.visits[at].next)
    gap_start = 1 + below(s.stream, count - 1)
    for offset in range(count + gap):
        following = as_int(s.visits[at].next)
        if not gap_start <= offset < gap_start + gap:
            detach(p, s, at)
            enqueue(s, at)
        at = following
    if count == route.size:
        release(s, slot)
        return -1
    measure(p, s, slot)
    book(p, s, slot, 1)
    return as_int(s.visits[at].previous)


@inline
def slot_of(p: Problem, s: State, visit: int) -> int:
    return as_int(s.visits[visit].route) if visit < len(p.jobs) else (visit - len(p.jobs)) // 2


@inline
def hang_tail(p: Problem, s: State, slot: int, after: int, first: int, last: int) -> None:
    link(s, after, first)
    link(s, last, head_of(p, slot) + 1)
    while first < len(p.jobs):
        s.visits[first].route, first = slot, as_int(s.visits[first].next)
    measure(p, s, slot)
    book(p, s, slot, 1)


@inline
def load_after(p: Problem, s: State, visit: int) -> float:
    load, at = 0.0, s.visits[visit].next
    while at < len(p.jobs):
        load, at = load + max(p.jobs[at].delivery, p.jobs[at].pickup), s.visits[at].next
    return load


@kernel
def swap_tails(p: Problem, s: State, one: int, other: int) -> None:
    """Two routes trade what follows these visits, if loads and ties allow it. No string does that for long routes."""
    slots, firsts = (
        (slot_of(p, s, one), slot_of(p, s, other)),
        (as_int(s.visits[one].next), as_int(s.visits[other].next)),
    )
    route, partner = s.routes[slots[0]], s.routes[slots[1]]
    shift = load_after(p, s, other) - load_after(p, s, one)
    fits = route.peak + shift <= p.kinds[route.kind].capacity and partner.peak - shift <= p.kinds[partner.kind].capacity
    price = transfer_price(p.rules, p, s, one, head_of(p, slots[0]) + 1, partner.depot, partner.kind)
    price += transfer_price(p.rules, p, s, other, head_of(p, slots[1]) + 1, route.depot, route.kind)
    if fits and price < math.inf and max(firsts) < len(p.jobs):
        lasts = as_int(s.visits[head_of(p, slots[0]) + 1].previous), as_int(s.visits[head_of(p, slots[1]) + 1].previous)
        take_out(p, s, slots[0])
        take_out(p, s, slots[1])
        hang_tail(p, s, slots[0], one, firsts[1], lasts[1])
        hang_tail(p, s, slots[1], other, firsts[0], lasts[0])


@inline
def choose_seed(p: Problem, s: State, breach_rate: float) -> int:
    """A job of the focus, or at this rate one of a route or a depot that breaks a limit."""
    totals = s.totals[0]
    if breaks_limits(s) and uniform(s.stream) < breach_rate:
        position = below(s.stream, totals.routes)
        for _ in range(totals.routes):
            position = position + 1 if position + 1 < totals.routes else 0
            route, at = s.routes[s.slots[position]], head_of(p, s.slots[position])
            if route.excess + route.warp + s.sites[route.period, route.depot].excess > 0:
                for _ in range(1 + below(s.stream, route.size)):
                    at = as_int(s.visits[at].next)
                return at
    return as_int(s.focus[below(s.stream, totals.focus)])


@kernel
def ruin(p: Problem, s: State, breach_rate: float) -> None:
    """Fill the pending list with strings of neighbouring routes, and with the unserved jobs among them."""
    totals, habits = s.totals[0], s.habits
    longest = min(habits.longest_string, len(p.jobs) / max(1, totals.routes))
    strings = 1 + int(uniform(s.stream) * (4 * habits.mean_removed / (1 + longest) - 1))
    for number in range(2 if uniform(s.stream) < habits.second_seed_rate else 1):
        seed, last_cut = choose_seed(p, s, 0.0 if number else breach_rate), as_int(-1)
        first_job, left, unserved = p.jobs[seed].period * p.customers, strings, int(2 * habits.mean_removed)
        for rank in range(s.neighbours.shape[1]):
            job = first_job + s.neighbours[seed - first_job, rank]
            slot = s.visits[job].route
            if slot == -1 and unserved > 0:
                enqueue(s, job)
                unserved -= 1
            elif slot >= 0 and s.routes[slot].ruined != totals.stamp:
                if left == 0:
                    break
                cut = remove_string(p, s, job, longest)
                if min(cut, last_cut) >= 0 and uniform(s.stream) < habits.tail_rate:
                    swap_tails(p, s, last_cut, cut)
                last_cut, left = cut, left - 1
