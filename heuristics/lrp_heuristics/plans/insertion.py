"""Greedy insertion with blinks. Loads and times may be exceeded, at a price."""

import math
from typing import NamedTuple

from ..chance import below, shuffle, uniform
from ..jit import as_index, as_int, inline, kernel
from ..limits import loads, windows
from ..limits.loads import excess_of
from ..problem import Problem
from ..sorting import sort_by_key
from .edits import attach, open_route, take_out
from .failures import added_failures
from .legs import driven, head_of, leg_length, travel
from .measures import (
    book,
    clock_after,
    clock_before,
    clock_on_leaving,
    depot_excess,
    entry_price,
    load_after,
    load_before,
    measure,
    measure_insertion,
    penalised_cost,
)
from .rules import (
    boarding_rules_price,
    handling,
    has_choice_of_kind,
    is_ruled,
    lone_rules_price,
    may_serve,
    position_rules_price,
)
from .state import State

BLINK_RATE = 0.01
FAR_RATE = 0.2
EAGER_RATE = 0.3


class Spot(NamedTuple):
    price: float
    slot: int
    after: int


@inline
def lone_route_price(p: Problem, s: State, number: int, depot: int, kind: int) -> float:
    job, vehicle, home = p.jobs[number], p.kinds[kind], s.openings[depot]
    if s.fleet[job.period, kind] >= vehicle.count or not may_serve(p.rules, job.node, depot, kind):
        return math.inf
    length = p.incoming[job.node, depot] + leg_length(p, kind, job.node, depot)
    price = vehicle.fixed_cost + vehicle.distance_cost * length
    price += home.load_price * max(0.0, max(job.delivery, job.pickup) - vehicle.capacity)
    if p.timed:
        clock = clock_on_leaving(p, windows.start(p.depots[depot].opens), kind, depot, job)
        end = windows.start(-p.deadline[job.period, depot, kind])
        price += home.time_price * windows.merged(clock, travel(p, kind, job.node, depot), end)
    return price + lone_rules_price(p.rules, p, s, number, depot, kind)


@inline
def best_lone_route(p: Problem, s: State, number: int, best: float, at_random: bool) -> tuple[float, int, int]:
    job, best_depot, best_kind = p.jobs[number], -1, -1
    fixed_cost, rate, back = math.inf, math.inf, 1.0
    for kind in range(len(p.kinds)):
        fixed_cost, rate = min(fixed_cost, p.kinds[kind].fixed_cost), min(rate, p.kinds[kind].distance_cost)
        back = min(back, driven(p.rules, p, kind, as_int(0)))
    for rank in range(len(p.depots)):
        depot = as_int(s.homes[job.node - len(p.depots), rank])
        if fixed_cost + rate * (p.incoming[job.node, depot] + back * p.matrices[0, job.node, depot]) >= best:
            if back:
                break  # the depots are in the order of their round trips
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
def boarding_price(p: Problem, s: State, number: int, slot: int, most: float) -> tuple[float, int]:
    """The part of an insertion's price that does not depend on the position, and the kind that makes it least."""
    job, route, home = p.jobs[number], s.routes[slot], s.openings[s.routes[slot].depot]
    load = max(route.delivery + job.delivery, route.pickup + job.pickup)
    best, best_kind = home.load_price * excess_of(load, p.kinds[route.kind].capacity), route.kind
    best += boarding_rules_price(p.rules, p, s, number, slot, as_int(route.kind))
    if best > 0 and has_choice_of_kind(p.rules, p):
        own = p.kinds[route.kind]
        for kind in range(len(p.kinds)):
            other = p.kinds[kind]
            price = other.fixed_cost - own.fixed_cost + (other.distance_cost - own.distance_cost) * route.length
            price += home.load_price * max(0.0, load - other.capacity)
            if price < best and s.fleet[route.period, kind] < other.count:
                price += boarding_rules_price(p.rules, p, s, number, slot, kind)
                if price < best:
                    best, best_kind = price, kind
    if p.may_fail:
        best += added_failures(p, s, number, slot, as_int(best_kind))
    best += handling(p.rules, p, job, route.depot) - home.load_price * route.excess
    if best >= most:
        return best, best_kind
    overload = depot_excess(p, s, route.period, route.depot, job.depot_delivery, job.depot_pickup)
    overload -= s.sites[route.period, route.depot].excess
    return best + home.depot_price * overload, best_kind


@inline
def order_price(p: Problem, s: State, number: int, slot: int, kind: int, after: int, detour: float) -> float:
    """The overload and lateness that come from the position."""
    job, route, before = p.jobs[number], s.routes[slot], s.visits[after]
    price, following = position_rules_price(p.rules, p, s, number, slot, after, detour), s.visits[before.next]
    if p.mixed:
        boarded = max(route.delivery + job.delivery, route.pickup + job.pickup, p.kinds[kind].capacity)
        peak = loads.merged(loads.extended(load_before(before), job.delivery, job.pickup), load_after(following))
        price += s.openings[route.depot].load_price * max(0.0, peak - boarded)
    if p.timed:
        clock = clock_on_leaving(p, clock_before(before), route.kind, before.node, job)
        warp = windows.merged(clock, travel(p, route.kind, job.node, following.node), clock_after(following))
        price += s.openings[route.depot].time_price * (warp - route.warp)
    return price


@inline
def better_spot(p: Problem, s: State, number: int, slot: int, first: int, end: int, best: Spot) -> Spot:
    """Try the positions after each visit from `first` up to `end`, which is left out."""
    job, route, at = p.jobs[number], s.routes[slot], as_index(first)
    boarding, rate = route.boarding, p.kinds[route.boarding_kind].distance_cost
    inward, outward = p.incoming[job.node], p.matrices[0, job.node]
    while at != as_index(end):
        visit = s.visits[at]
        target = s.visits[visit.next].node
        detour = inward[visit.node] + outward[target] * driven(p.rules, p, route.kind, target) - visit.arc
        price = boarding + rate * detour
        if price < best.price:
            price += order_price(p, s, number, slot, route.boarding_kind, as_int(at), detour)
            if price < best.price and uniform(s.stream) > BLINK_RATE:
                best = Spot(price, slot, as_int(at))
        at = visit.next
    return best


@inline
def try_route(p: Problem, s: State, number: int, slot: int, round_trip: float, best: Spot) -> Spot:
    """No stop is nearer than this round trip, so a place between two adds at least that, less the longest arc."""
    route, head = s.routes[slot], head_of(p, slot)
    route.seen = s.totals[0].scan
    route.boarding, route.boarding_kind = boarding_price(p, s, number, slot, best.price)
    if route.boarding >= best.price:
        return best
    if route.boarding + p.kinds[route.boarding_kind].distance_cost * (round_trip - route.longest) < best.price:
        return better_spot(p, s, number, slot, head, head + 1, best)
    best = better_spot(p, s, number, slot, head, as_int(s.visits[head].next), best)
    return better_spot(p, s, number, slot, as_int(s.visits[head + 1].previous), head + 1, best)


@inline
def best_insertion(p: Problem, s: State, number: int, most: float) -> Spot:
    """Try the neighbours' routes, and now and then both ends of the others."""
    job, totals, best = p.jobs[number], s.totals[0], Spot(most, as_int(-1), as_int(-1))
    totals.scan += 1
    first_job, near = job.period * p.customers, min(int(s.habits.near), s.neighbours.shape[1])
    far_rate = min(FAR_RATE, s.habits.far_routes / max(1, totals.routes))
    for rank in range(1, near + totals.routes):
        if rank < near:
            slot = as_int(s.visits[first_job + s.neighbours[number - first_job, rank]].route)
        elif rank == near and best.slot >= 0 and uniform(s.stream) > far_rate:
            break
        else:
            slot = as_int(s.slots[rank - near])
        if slot >= 0 and s.routes[slot].seen != totals.scan and s.routes[slot].period == job.period:
            round_trip = math.inf
            if rank < near:
                other = len(p.depots) + s.neighbours[number - first_job, rank]
                round_trip = p.incoming[job.node, other] + p.matrices[0, job.node, other]
            best = try_route(p, s, number, slot, round_trip, best)
    return best


@inline
def place(p: Problem, s: State, job: int, eagerness: float, fresh_route: bool) -> None:
    """Put a job where it is cheapest, or leave it out if that is cheaper still."""
    s.visits[job].route = -1
    absence = math.inf if fresh_route else min(p.jobs[job].shortage * eagerness, s.totals[0].missing_price)
    price, slot, after = best_insertion(p, s, job, absence)
    _, depot, kind = best_lone_route(p, s, job, absence if fresh_route else price, fresh_route)
    is_new, has_new_kind = depot >= 0, False
    if is_new:
        slot = open_route(p, s, p.jobs[job].period, depot, kind)
        after = head_of(p, slot)
    elif slot >= 0:
        take_out(p, s, slot)
        has_new_kind = s.routes[slot].kind != s.routes[slot].boarding_kind
        s.routes[slot].kind = s.routes[slot].boarding_kind
    else:
        return
    attach(p, s, job, slot, after)
    if is_new or has_new_kind or p.mixed or p.may_fail or is_ruled(p.rules):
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
            for rank in range(len(p.depots)):
                depot = s.homes[job.node - len(p.depots), rank]
                if s.openings[depot].toll == 0 or s.openings[depot].routes:
                    key = p.incoming[job.node, depot]
                    break
            key = key if rule == 10 else -key
        s.keys[s.pending[position]] = key
    sort_by_key(s.pending, s.keys, count)


@inline
def absence_price(p: Problem, s: State, job: int) -> float:
    return p.jobs[job].shortage if p.jobs[job].shortage < math.inf else s.totals[0].missing_price


@kernel
def insert_pending(p: Problem, s: State, most: float) -> None:
    """Once the plan is bound to cost more than `most`, the jobs that still wait are left out."""
    order_pending(p, s)
    totals = s.totals[0]
    for position in range(totals.pending):
        most += absence_price(p, s, s.pending[position])
    # No single job pays for a long detour, so now and then one is made regardless.
    eagerness = 1 + 10 * uniform(s.stream) if uniform(s.stream) < EAGER_RATE else 1.0
    fresh_route = uniform(s.stream) < s.habits.fresh_route_rate
    for position in range(totals.pending):
        job = s.pending[position]
        if penalised_cost(s) <= most:
            place(p, s, job, eagerness, fresh_route and position == 0)
            most -= absence_price(p, s, job)
        else:
            s.visits[job].route = -1
    totals.pending = 0
