"""What the operating rules add to a route's price, and to the price of changing it.

Sums that pass their limits count as overload, and so do arcs that a route may not take. A shift that is too long counts
as lateness. No job is put where its ties forbid it, but a plan that is loaded or cut up may break those too.
"""

import math
from typing import Any

from ..jit import as_int, inline, kernel
from ..limits import access, shifts, sums
from ..limits.loads import excess_of
from ..limits.shifts import Shift
from ..problem import Problem, Rules
from .legs import driven, head_of, leg_length, travel
from .state import State


@inline
def is_ruled(rules: Rules | None) -> bool:
    return rules is not None


@inline
def has_choice_of_kind(rules: Rules | None, p: Problem) -> bool:
    if rules is None:
        return len(p.kinds) > 1
    return rules.has_choice


@inline
def may_start(rules: Rules | None, depot: int, kind: int) -> bool:
    if rules is None:
        return True
    return rules.access.by_kind[depot, kind]


@inline
def may_serve(rules: Rules | None, node: int, depot: int, kind: int) -> bool:
    if rules is None:
        return True
    return access.may_stop(rules.access, node, depot, kind)


@inline
def breaks_ties(rules: Rules | None, s: State, slot: int) -> bool:
    if rules is None:
        return False
    return s.routes[slot].faults > 0


@inline
def handling(rules: Rules | None, p: Problem, goods: Any, depot: int) -> float:
    """What the depot charges for a job or a route."""
    if rules is None:
        return 0.0
    return p.depots[depot].unit_cost * goods.handled


@inline
def barred_arcs(rules: Rules, p: Problem, kind: int, origin: int, target: int) -> float:
    return access.is_barred(rules.access, origin, target) * driven(rules, p, kind, target)


@inline
def leg_time(p: Problem, kind: int, origin: int, target: int) -> float:
    return p.service[kind, origin] + travel(p, kind, origin, target)


@inline
def shift_before(visit: Any) -> Shift:
    return Shift(visit.spent_before, visit.latest_before, visit.time_before)


@inline
def shift_after(visit: Any) -> Shift:
    return Shift(visit.spent_after, visit.latest_after, visit.time_after)


@inline
def measure_shift(p: Problem, s: State, slot: int) -> float:
    route, head = s.routes[slot], head_of(p, slot)
    visit, shift = s.visits[head], shifts.start(p.depots[route.depot].opens)
    visit.spent_before, visit.latest_before, visit.time_before = shift
    for _ in range(route.size):
        job, origin, visit = p.jobs[visit.next], visit.node, s.visits[visit.next]
        shift = shifts.extended(shift, leg_time(p, route.kind, origin, job.node), job.opens, job.closes)
        visit.spent_before, visit.latest_before, visit.time_before = shift
    visit, shift = s.visits[head + 1], shifts.start(-p.deadline[route.period, route.depot, route.kind])
    visit.spent_after, visit.latest_after, visit.time_after = shift
    for _ in range(route.size):
        job, target, visit = p.jobs[visit.previous], visit.node, s.visits[visit.previous]
        shift = shifts.extended(shift, leg_time(p, route.kind, job.node, target), -job.closes, -job.opens)
        visit.spent_after, visit.latest_after, visit.time_after = shift
    return shifts.merged(shift_before(s.visits[head]), leg_time(p, route.kind, route.depot, visit.node), shift)


@inline
def measure_rules(rules: Rules | None, p: Problem, s: State, slot: int) -> None:
    """Add to the cost, excess and warp of a route whose other figures are known."""
    if rules is None:
        return
    route, visit = s.routes[slot], s.visits[head_of(p, slot)]
    route.handled = route.faults = route.barred = 0.0
    sums.start(rules.terms, route.sums)
    for _ in range(route.size):
        job = p.jobs[visit.next]
        sums.extend(rules.terms, route.sums, visit.arc, job.sums, route.sums)
        route.handled += job.handled
        route.faults += not access.may_stop(rules.access, job.node, route.depot, route.kind)
        route.barred += barred_arcs(rules, p, route.kind, visit.node, job.node)
        visit = s.visits[visit.next]
    sums.extend(rules.terms, route.sums, visit.arc, rules.nothing, route.sums)
    route.barred += barred_arcs(rules, p, route.kind, visit.node, route.depot)
    route.cost += handling(rules, p, route, route.depot)
    route.excess += sums.excess(rules.terms, p.kinds[route.kind].limits, route.sums, 0.0, rules.nothing)
    route.excess += rules.fault * (route.faults + route.barred)
    longest = rules.shift[route.period, route.kind]
    if longest < math.inf:
        route.warp += max(0.0, measure_shift(p, s, slot) - longest)


@kernel
def may_take(rules: Rules, p: Problem, s: State, slot: int, depot: int, kind: int) -> bool:
    """Whether the route's jobs allow this depot and kind."""
    at = s.visits[head_of(p, slot)].next
    while at < len(p.jobs) and access.may_stop(rules.access, s.visits[at].node, depot, kind):
        at = s.visits[at].next
    return at >= len(p.jobs)


@inline
def kind_at(rules: Rules | None, p: Problem, s: State, slot: int, depot: int) -> int:
    """For a route that is to move to the depot: its own kind if that may, else the cheapest that may, else -1."""
    route = s.routes[slot]
    if rules is None:
        return as_int(route.kind)
    if may_take(rules, p, s, as_int(slot), depot, as_int(route.kind)):
        return as_int(route.kind)
    best, best_kind = math.inf, as_int(-1)
    for kind in range(len(p.kinds)):
        vehicle = p.kinds[kind]
        price = vehicle.fixed_cost + vehicle.distance_cost * route.length
        price += s.openings[depot].load_price * excess_of(route.peak, vehicle.capacity)
        if (
            price < best
            and s.fleet[route.period, kind] < vehicle.count
            and may_take(rules, p, s, as_int(slot), depot, kind)
        ):
            best, best_kind = price, kind
    return best_kind


@inline
def lone_rules_price(rules: Rules | None, p: Problem, s: State, number: int, depot: int, kind: int) -> float:
    """For a route of one job."""
    if rules is None:
        return 0.0
    job, home = p.jobs[number], s.openings[depot]
    length = leg_length(p, kind, depot, job.node) + leg_length(p, kind, job.node, depot)
    excess = sums.excess(rules.terms, p.kinds[kind].limits, rules.nothing, length, job.sums)
    excess += rules.fault * (
        barred_arcs(rules, p, kind, depot, job.node) + barred_arcs(rules, p, kind, job.node, depot)
    )
    price = handling(rules, p, job, depot) + home.load_price * excess
    longest = rules.shift[job.period, kind]
    if longest < math.inf:
        there = shifts.extended(
            shifts.start(p.depots[depot].opens), leg_time(p, kind, depot, job.node), job.opens, job.closes
        )
        duration = shifts.merged(
            there, leg_time(p, kind, job.node, depot), shifts.start(-p.deadline[job.period, depot, kind])
        )
        price += home.time_price * max(0.0, duration - longest)
    return price


@inline
def boarding_rules_price(rules: Rules | None, p: Problem, s: State, number: int, slot: int, kind: int) -> float:
    """Of the route's breaches once it has the job and this kind, wherever the job goes."""
    if rules is None:
        return 0.0
    job, route = p.jobs[number], s.routes[slot]
    if not access.may_stop(rules.access, job.node, route.depot, kind):
        return math.inf
    if kind != route.kind and not may_take(rules, p, s, slot, as_int(route.depot), kind):
        return math.inf
    excess = sums.excess(rules.terms, p.kinds[kind].limits, route.sums, 0.0, job.sums)
    return s.openings[route.depot].load_price * (excess + rules.fault * route.faults * (kind == route.kind))


@inline
def position_rules_price(
    rules: Rules | None, p: Problem, s: State, number: int, slot: int, after: int, detour: float
) -> float:
    """Of the breaches that depend on the job's position."""
    if rules is None:
        return 0.0
    job, route, before = p.jobs[number], s.routes[slot], s.visits[after]
    home, kind, following = s.openings[route.depot], route.boarding_kind, s.visits[before.next]
    barred = route.barred - barred_arcs(rules, p, route.kind, before.node, following.node)
    barred += barred_arcs(rules, p, kind, before.node, job.node) + barred_arcs(rules, p, kind, job.node, following.node)
    excess = sums.excess(rules.terms, p.kinds[kind].limits, route.sums, detour, job.sums)
    excess -= sums.excess(rules.terms, p.kinds[kind].limits, route.sums, 0.0, job.sums)
    price = home.load_price * (excess + rules.fault * barred)
    longest = rules.shift[route.period, route.kind]
    if longest < math.inf:
        there = shifts.extended(
            shift_before(before), leg_time(p, route.kind, before.node, job.node), job.opens, job.closes
        )
        duration = shifts.merged(there, leg_time(p, route.kind, job.node, following.node), shift_after(following))
        price += home.time_price * max(0.0, duration - longest)
    return price


@inline
def transfer_price(rules: Rules | None, p: Problem, s: State, before: int, after: int, depot: int, kind: int) -> float:
    """How much more the jobs between two visits cost in handling at this depot; infinite if their ties forbid it."""
    if rules is None:
        return 0.0
    price, at = 0.0, as_int(s.visits[before].next)
    while at != after:
        job = p.jobs[at]
        if not access.may_stop(rules.access, job.node, depot, kind):
            return math.inf
        price += handling(rules, p, job, depot) - handling(rules, p, job, s.routes[s.visits[at].route].depot)
        at = as_int(s.visits[at].next)
    return price
