"""Greedy insertion with blinks. Loads and times may be exceeded, at a price."""

import math

from ..chance import below, shuffle, uniform
from ..jit import as_int, inline, kernel
from ..problem import Problem
from ..sorting import sort_by_key
from .edits import attach, open_route, take_out
from .failures import added_failures
from .measures import book, depot_excess, entry_price, excess_of, head_of, measure, measure_insertion, travel
from .state import State

BLINK_RATE = 0.01
NEAR = 20
FAR_RATE = 0.2
FRESH_ROUTE_RATE = 0.04
EAGER_RATE = 0.3


@inline
def lone_route_price(p: Problem, s: State, number: int, depot: int, kind: int) -> float:
    job, vehicle, totals = p.jobs[number], p.kinds[kind], s.totals[0]
    if s.fleet[job.period, kind] >= vehicle.count:
        return math.inf
    length = p.incoming[job.node, depot] + p.matrices[0, job.node, depot]
    price = vehicle.fixed_cost + vehicle.distance_cost * length
    price += totals.load_price * max(0.0, max(job.delivery, job.pickup) - vehicle.capacity)
    if p.timed:
        time = p.depots[depot].opens + travel(p, kind, depot, job.node)
        back = max(job.opens, min(time, job.closes)) + p.service[kind, job.node] + travel(p, kind, job.node, depot)
        price += totals.time_price * (
            max(0.0, time - job.closes) + max(0.0, back - p.deadline[job.period, depot, kind])
        )
    return price


@inline
def best_lone_route(p: Problem, s: State, number: int, best: float, at_random: bool) -> tuple[float, int, int]:
    job, best_depot, best_kind = p.jobs[number], -1, -1
    for depot in range(len(p.depots)):
        if s.openings[depot].toll == math.inf:
            continue
        entry = entry_price(p, s, job.period, depot, job.depot_delivery, job.depot_pickup)
        if entry >= best:
            continue
        for kind in range(len(p.kinds)):
            price = entry + lone_route_price(p, s, number, depot, kind)
            if at_random:
                price *= 1 + 4 * uniform(s.stream) ** 2 * len(p.kinds)
            if price < best:
                best, best_depot, best_kind = price, depot, kind
    return best, best_depot, best_kind


@inline
def boarding_price(p: Problem, s: State, number: int, slot: int) -> tuple[float, int]:
    """The part of an insertion's price that does not depend on the position, and the kind that makes it least."""
    job, route, totals = p.jobs[number], s.routes[slot], s.totals[0]
    load = max(route.delivery + job.delivery, route.pickup + job.pickup)
    best, best_kind = totals.load_price * excess_of(load, p.kinds[route.kind].capacity), route.kind
    if best > 0 and len(p.kinds) > 1:
        own = p.kinds[route.kind]
        for kind in range(len(p.kinds)):
            other = p.kinds[kind]
            price = other.fixed_cost - own.fixed_cost + (other.distance_cost - own.distance_cost) * route.length
            price += totals.load_price * max(0.0, load - other.capacity)
            if price < best and s.fleet[route.period, kind] < other.count:
                best, best_kind = price, kind
    if p.may_fail:
        best += added_failures(p, s, number, slot, as_int(best_kind))
    overload = depot_excess(p, s, route.period, route.depot, job.depot_delivery, job.depot_pickup)
    overload -= s.sites[route.period, route.depot].excess
    return best - totals.load_price * route.excess + totals.depot_price * overload, best_kind


@inline
def order_price(p: Problem, s: State, number: int, slot: int, kind: int, after: int) -> float:
    """The overload and lateness that come from the position."""
    job, route, totals, before = p.jobs[number], s.routes[slot], s.totals[0], s.visits[after]
    price = 0.0
    if p.mixed:
        boarded = max(route.delivery + job.delivery, route.pickup + job.pickup, p.kinds[kind].capacity)
        peak = max(before.peak_before + job.delivery, before.peak_after + job.pickup)
        price += totals.load_price * max(0.0, peak - boarded)
    if p.timed:
        following = s.visits[before.next]
        time = before.leaves + travel(p, route.kind, before.node, job.node)
        warp = before.warp_before + max(0.0, time - job.closes) + following.warp_after
        time = max(job.opens, min(time, job.closes)) + p.service[route.kind, job.node]
        warp += max(0.0, time + travel(p, route.kind, job.node, following.node) - following.latest)
        price += totals.time_price * (warp - route.warp)
    return price


@inline
def best_insertion(p: Problem, s: State, number: int, best: float) -> tuple[int, int, int]:
    """Try every position in the neighbours' routes, and now and then both ends of the others."""
    job, totals = p.jobs[number], s.totals[0]
    totals.scan += 1
    first_job, near = job.period * p.customers, min(NEAR, s.neighbours.shape[1])
    best_slot = best_after = best_kind = -1
    for rank in range(1, near + totals.routes):
        if rank < near:
            slot = s.visits[first_job + s.neighbours[number - first_job, rank]].route
        elif rank == near and best_slot >= 0 and uniform(s.stream) > FAR_RATE:
            break
        else:
            slot = s.slots[rank - near]
        if slot < 0 or s.routes[slot].seen == totals.scan or s.routes[slot].period != job.period:
            continue
        s.routes[slot].seen = totals.scan
        boarding, kind = boarding_price(p, s, number, slot)
        if boarding >= best:
            continue
        head, rate = head_of(p, slot), p.kinds[kind].distance_cost
        at = head
        while at != head + 1:
            visit = s.visits[at]
            detour = p.incoming[job.node, visit.node] + p.matrices[0, job.node, s.visits[visit.next].node] - visit.arc
            price = boarding + rate * detour
            if price < best:
                price += order_price(p, s, number, slot, kind, at)
                if price < best and uniform(s.stream) > BLINK_RATE:
                    best, best_slot, best_after, best_kind = price, slot, at, kind
            at = s.visits[head + 1].previous if at == head and rank >= near else visit.next
    return best_slot, best_after, best_kind


@inline
def place(p: Problem, s: State, job: int, eagerness: float, fresh_route: bool) -> None:
    """Put a job where it is cheapest, or leave it out if that is cheaper still."""
    s.visits[job].route = -1
    absence = math.inf if fresh_route else min(p.jobs[job].shortage * eagerness, s.totals[0].missing_price)
    price, depot, kind = best_lone_route(p, s, job, absence, fresh_route)
    slot, after, new_kind = best_insertion(p, s, job, -math.inf if fresh_route and depot >= 0 else price)
    is_new = slot < 0
    if not is_new:
        take_out(p, s, slot)
        s.routes[slot].kind = new_kind
    elif depot >= 0:
        slot = open_route(p, s, p.jobs[job].period, depot, kind)
        after = head_of(p, slot)
    else:
        return
    attach(p, s, job, slot, after)
    if is_new or p.timed or p.mixed or p.may_fail:
        measure(p, s, slot)
    else:
        measure_insertion(p, s, slot, job)
    book(p, s, slot, 1)


@inline
def enqueue(s: State, job: int) -> None:
    totals = s.totals[0]
    if s.visits[job].route == -1:
        s.visits[job].route = -2
        s.pending[totals.pending] = job
        totals.pending += 1


@inline
def order_pending(p: Problem, s: State) -> None:
    """At random, largest first, farthest from a depot first, nearest first, or by the close of the window."""
    count, rule = s.totals[0].pending, below(s.stream, 13 if p.timed else 11)
    shuffle(s.stream, s.pending, 0, count)
    if rule < 4:
        return
    for position in range(count):
        job = p.jobs[s.pending[position]]
        key = -job.delivery - job.pickup if rule < 8 else job.closes
        if 8 <= rule < 11:
            key = math.inf
            for depot in range(len(p.depots)):
                if s.openings[depot].toll == 0 or s.openings[depot].routes:
                    key = min(key, p.incoming[job.node, depot])
            key = key if rule == 10 else -key
        s.keys[s.pending[position]] = key
    sort_by_key(s.pending, s.keys, count)


@kernel
def insert_pending(p: Problem, s: State) -> None:
    order_pending(p, s)
    # No single job pays for a new route or a long detour, so now and then one is made regardless.
    eagerness = 1 + 10 * uniform(s.stream) if uniform(s.stream) < EAGER_RATE else 1.0
    fresh_route = uniform(s.stream) < FRESH_ROUTE_RATE
    for position in range(s.totals[0].pending):
        place(p, s, s.pending[position], eagerness, fresh_route and position == 0)
    s.totals[0].pending = 0
