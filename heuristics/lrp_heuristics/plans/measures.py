"""What a route costs, and how it adds to the plan's totals."""

import math
from typing import Any

from ..jit import as_bool, as_index, as_int, inline, kernel
from ..limits import loads, windows
from ..limits.loads import Load, excess_of
from ..limits.windows import Clock
from ..problem import Problem
from .failures import measure_failures
from .legs import head_of, leg_length, travel
from .rules import measure_rules
from .state import State


@inline
def load_before(visit: Any) -> Load:
    return Load(visit.peak_before, visit.taken_before)


@inline
def load_after(visit: Any) -> Load:
    return Load(visit.peak_after, visit.taken_after)


@inline
def clock_before(visit: Any) -> Clock:
    return Clock(visit.leaves, visit.warp_before)


@inline
def clock_after(visit: Any) -> Clock:
    return Clock(-visit.latest, visit.warp_after)


@inline
def clock_on_leaving(p: Problem, clock: Clock, kind: int, origin: int, job: Any) -> Clock:
    return windows.extended(clock, travel(p, kind, origin, job.node), job.opens, job.closes, p.service[kind, job.node])


@inline
def price_route(p: Problem, s: State, slot: int) -> None:
    route = s.routes[slot]
    kind = p.kinds[route.kind]
    route.excess = excess_of(route.peak, kind.capacity)
    route.cost = kind.fixed_cost + kind.distance_cost * (route.length + route.detours)


@inline
def measure_loads(p: Problem, s: State, slot: int) -> None:
    route, head = s.routes[slot], head_of(p, slot)
    ahead, behind, onward, backward = loads.start(), loads.start(), s.visits[head].next, s.visits[head + 1].previous
    for _ in range(route.size):
        ahead = loads.extended(ahead, p.jobs[onward].delivery, p.jobs[onward].pickup)
        behind = loads.extended(behind, p.jobs[backward].pickup, p.jobs[backward].delivery)
        s.visits[onward].peak_before, s.visits[onward].taken_before = ahead
        s.visits[backward].peak_after, s.visits[backward].taken_after = behind
        onward, backward = s.visits[onward].next, s.visits[backward].previous
    route.peak = ahead.peak


@inline
def time_forward(p: Problem, s: State, slot: int, first: int, is_all_new: bool) -> None:
    route, tail, at = s.routes[slot], head_of(p, slot) + 1, as_index(first)
    before = s.visits[s.visits[first].previous]
    clock, node = clock_before(before), before.node
    while at != tail:
        job, visit = p.jobs[at], s.visits[at]
        clock = clock_on_leaving(p, clock, route.kind, node, job)
        if not is_all_new and clock.time == visit.leaves and clock.warp == visit.warp_before and at != first:
            return  # waiting has absorbed the change
        visit.leaves, visit.warp_before = clock
        node, at = job.node, visit.next
    route.warp = windows.merged(clock, travel(p, route.kind, node, route.depot), clock_after(s.visits[tail]))


@inline
def time_backward(p: Problem, s: State, slot: int, last: int, is_all_new: bool) -> None:
    route, head, at = s.routes[slot], head_of(p, slot), as_index(last)
    following = s.visits[s.visits[last].next]
    clock, node = clock_after(following), following.node
    while at != head:
        job, visit = p.jobs[at], s.visits[at]
        leg = travel(p, route.kind, job.node, node) + p.service[route.kind, job.node]
        clock = windows.extended(clock, leg, -job.closes, -job.opens, -0.0)  # adding -0 compiles to nothing
        if not is_all_new and -clock.time == visit.latest and clock.warp == visit.warp_after and at != last:
            return
        visit.latest, visit.warp_after = -clock.time, clock.warp
        node, at = job.node, visit.previous


@inline
def measure_times(p: Problem, s: State, slot: int) -> None:
    route, head, tail = s.routes[slot], s.visits[head_of(p, slot)], s.visits[head_of(p, slot) + 1]
    head.leaves, head.warp_before = p.depots[route.depot].opens, 0.0
    tail.latest, tail.warp_after = p.deadline[route.period, route.depot, route.kind], 0.0
    time_forward(p, s, slot, as_int(head.next), as_bool(True))
    time_backward(p, s, slot, as_int(tail.previous), as_bool(True))


@kernel
def measure(p: Problem, s: State, slot: int) -> None:
    """Work out all of a route's figures from its links."""
    route, head = s.routes[slot], head_of(p, slot)
    s.visits[head].node = s.visits[head + 1].node = route.depot
    length = delivery = pickup = depot_delivery = depot_pickup = longest = 0.0
    at, size = as_index(head), 0
    while True:
        visit = s.visits[at]
        at = visit.next
        visit.arc = leg_length(p, route.kind, visit.node, s.visits[at].node)
        length += visit.arc
        if at == head + 1:
            break
        job = p.jobs[at]
        longest = max(longest, visit.arc) if size else 0.0
        size += 1
        delivery += job.delivery
        pickup += job.pickup
        depot_delivery += job.depot_delivery
        depot_pickup += job.depot_pickup
    route.size, route.length, route.delivery, route.pickup = size, length, delivery, pickup
    route.depot_delivery, route.depot_pickup = depot_delivery, depot_pickup
    route.peak, route.warp, route.longest = max(delivery, pickup), 0.0, longest
    if p.mixed:
        measure_loads(p, s, slot)
    if p.timed:
        measure_times(p, s, slot)
    if p.may_fail:
        measure_failures(p, s, slot, head)
    price_route(p, s, slot)
    measure_rules(p.rules, p, s, slot)


@inline
def measure_insertion(p: Problem, s: State, slot: int, number: int) -> None:
    """The short cut for routes on which the order bears on length and times alone."""
    route, job, visit = s.routes[slot], p.jobs[number], s.visits[number]
    before = s.visits[visit.previous]
    route.length -= before.arc
    before.arc, visit.arc = p.incoming[job.node, before.node], p.matrices[0, job.node, s.visits[visit.next].node]
    route.length += before.arc + visit.arc
    route.longest = max(
        route.longest, before.arc * (visit.previous < len(p.jobs)), visit.arc * (visit.next < len(p.jobs))
    )
    route.size += 1
    route.delivery += job.delivery
    route.pickup += job.pickup
    route.depot_delivery += job.depot_delivery
    route.depot_pickup += job.depot_pickup
    route.peak = max(route.delivery, route.pickup)
    if p.timed:
        time_forward(p, s, slot, as_int(number), as_bool(False))
        time_backward(p, s, slot, as_int(number), as_bool(False))
    price_route(p, s, slot)


@inline
def depot_excess(p: Problem, s: State, period: int, depot: int, delivery: float, pickup: float) -> float:
    """The depot's overload if it took these amounts too."""
    site, capacity = s.sites[period, depot], p.depots[depot].capacity
    return excess_of(site.delivery + delivery, capacity) + excess_of(site.pickup + pickup, capacity)


@inline
def breach_price(s: State, slot: int) -> float:
    route = s.routes[slot]
    return s.openings[route.depot].load_price * route.excess + s.openings[route.depot].time_price * route.warp


@kernel
def book(p: Problem, s: State, slot: int, sign: int) -> None:
    """Add a route to the totals, or with sign -1 take it out. A route is out of them while it changes."""
    route, totals = s.routes[slot], s.totals[0]
    site, opening = s.sites[route.period, route.depot], s.openings[route.depot]
    totals.cost += sign * route.cost
    totals.excess += sign * route.excess
    totals.warp += sign * route.warp
    totals.overloaded += sign * (route.excess > 0)
    totals.late += sign * (route.warp > 0)
    opening.overloaded += sign * (route.excess > 0)
    opening.late += sign * (route.warp > 0)
    s.fleet[route.period, route.kind] += sign
    site.routes += sign
    site.delivery = site.delivery + sign * route.depot_delivery if site.routes else 0.0
    site.pickup = site.pickup + sign * route.depot_pickup if site.routes else 0.0
    excess = depot_excess(p, s, route.period, route.depot, 0.0, 0.0)
    totals.depot_excess += excess - site.excess
    totals.overfull += int(excess > 0) - int(site.excess > 0)
    opening.overfull += int(excess > 0) - int(site.excess > 0)
    totals.penalty += sign * breach_price(s, slot) + opening.depot_price * (excess - site.excess)
    site.excess = excess
    opening.routes += sign
    if opening.routes == (sign > 0) and not p.depots[route.depot].forced:
        totals.depots += sign
        totals.tolls += sign * opening.toll
        totals.opening += sign * p.depots[route.depot].opening_cost


@inline
def book_absence(p: Problem, s: State, job: int, sign: int) -> None:
    if p.jobs[job].shortage < math.inf:
        s.totals[0].shortage += sign * p.jobs[job].shortage
    else:
        s.totals[0].missing += sign


@kernel
def recount(p: Problem, s: State) -> None:
    """Build the totals anew, which clears the rounding errors of many small updates."""
    totals = s.totals[0]
    totals.cost = totals.opening = totals.tolls = totals.shortage = 0.0
    totals.excess = totals.warp = totals.depot_excess = totals.penalty = 0.0
    totals.depots = totals.missing = totals.overloaded = totals.late = totals.overfull = 0
    for depot in range(len(p.depots)):
        opening = s.openings[depot]
        opening.routes = opening.overloaded = opening.late = opening.overfull = 0
        if p.depots[depot].forced:
            totals.depots += 1
            totals.opening += p.depots[depot].opening_cost
    for period in range(len(s.sites)):
        for kind in range(len(p.kinds)):
            s.fleet[period, kind] = 0
        for depot in range(len(p.depots)):
            site = s.sites[period, depot]
            site.routes, site.delivery, site.pickup, site.excess = 0, 0.0, 0.0, 0.0
    for position in range(totals.routes):
        book(p, s, s.slots[position], 1)
    for job in range(len(p.jobs)):
        if s.visits[job].route < 0:
            book_absence(p, s, job, 1)


@inline
def reprice(s: State) -> None:
    """Add up the penalty anew, after a change of prices."""
    totals = s.totals[0]
    totals.penalty = 0.0
    for position in range(totals.routes):
        totals.penalty += breach_price(s, s.slots[position])
    for period in range(len(s.sites)):
        for depot in range(len(s.openings)):
            totals.penalty += s.openings[depot].depot_price * s.sites[period, depot].excess


@inline
def breaks_limits(s: State) -> bool:
    return s.totals[0].overloaded + s.totals[0].late + s.totals[0].overfull > 0


@inline
def penalised_cost(s: State) -> float:
    """What the annealing minimises."""
    t = s.totals[0]
    return t.cost + t.tolls + t.shortage + t.penalty + t.missing_price * t.missing


@inline
def entry_price(p: Problem, s: State, period: int, depot: int, delivery: float, pickup: float) -> float:
    """What it adds at the depot to start one more route with these amounts; infinite if that is not allowed."""
    site, opening, totals = s.sites[period, depot], s.openings[depot], s.totals[0]
    is_new = opening.routes == 0 and not p.depots[depot].forced
    is_full = site.routes >= p.depots[depot].max_routes
    if is_full or opening.toll == math.inf or (is_new and totals.depots >= p.max_depots):
        return math.inf
    overload = depot_excess(p, s, period, depot, delivery, pickup) - site.excess
    return opening.depot_price * overload + (opening.toll if is_new else 0.0)
