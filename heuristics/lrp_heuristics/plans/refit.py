"""Choosing a whole route's depot, starting point, direction and vehicle anew."""

import math

from ..jit import as_int, inline, kernel
from ..problem import Problem
from .edits import link, take_out
from .legs import driven, head_of
from .measures import book, breach_price, entry_price, measure
from .rules import breaks_ties, handling, has_choice_of_kind, is_ruled, kind_at, may_start
from .state import State

_NEAR_DEPOTS = 16  # of those that could take a route; trying hundreds slows an iteration by about a quarter


@inline
def own_price(s: State, slot: int) -> float:
    return s.routes[slot].cost + breach_price(s, slot)


@inline
def rotate(p: Problem, s: State, slot: int, depot: int, kind: int, last: int) -> None:
    """Close the jobs into a ring and cut it open after the job that is to be last."""
    head = head_of(p, slot)
    link(s, s.visits[head + 1].previous, s.visits[head].next)
    link(s, head, s.visits[last].next)
    link(s, last, head + 1)
    s.routes[slot].depot, s.routes[slot].kind = depot, kind
    measure(p, s, slot)


@inline
def reverse(p: Problem, s: State, slot: int) -> None:
    head = head_of(p, slot)
    at, following = s.visits[head].next, head + 1
    while at != head + 1:
        upcoming = s.visits[at].next
        link(s, at, following)
        following, at = at, upcoming
    link(s, head, following)
    measure(p, s, slot)


@inline
def choose_depot(p: Problem, s: State, slot: int) -> None:
    route, head = s.routes[slot], head_of(p, slot)
    first, last, home = s.visits[head].next, s.visits[head + 1].previous, as_int(route.depot)
    own_kind = as_int(route.kind)
    closing = p.matrices[0, s.visits[last].node, s.visits[first].node]
    rate = p.kinds[route.kind].distance_cost
    home_entry = entry_price(p, s, route.period, home, route.depot_delivery, route.depot_pickup)
    best = home_entry + handling(p.rules, p, route, home) + rate * (s.visits[head].arc + s.visits[last].arc - closing)
    best = math.inf if breaks_ties(p.rules, s, slot) else best
    best_depot, best_kind, best_last, best_entry = home, own_kind, last, home_entry
    homes, tried = s.homes[s.visits[first].node - len(p.depots)], 0
    for rank in range(len(p.depots)):
        depot = as_int(homes[rank])
        if tried == _NEAR_DEPOTS:
            break
        if s.openings[depot].toll == math.inf:
            continue
        entry = entry_price(p, s, route.period, depot, route.depot_delivery, route.depot_pickup)
        tried += entry < math.inf
        charges = entry + handling(p.rules, p, route, depot)
        kind = kind_at(p.rules, p, s, slot, depot) if charges < best else as_int(-1)
        at = first if kind >= 0 else head + 1
        while at != head + 1:
            visit = s.visits[at]
            following, arc = (first, closing) if at == last else (visit.next, visit.arc)
            way_home = p.incoming[depot, visit.node] * driven(p.rules, p, kind, depot)
            price = charges + rate * (way_home + p.matrices[0, depot, s.visits[following].node] - arc)
            if price < best:
                best, best_depot, best_kind, best_last, best_entry = price, depot, kind, at, entry
            at = visit.next
    if best_depot != home or best_kind != own_kind or best_last != last:
        before = own_price(s, slot) + home_entry
        rotate(p, s, slot, best_depot, best_kind, best_last)
        if own_price(s, slot) + best_entry > before:
            rotate(p, s, slot, home, own_kind, last)


@inline
def choose_kind(p: Problem, s: State, slot: int) -> None:
    route, last = s.routes[slot], s.visits[head_of(p, slot) + 1].previous
    best, best_kind, measured = own_price(s, slot), route.kind, route.kind
    for kind in range(len(p.kinds)):
        vehicle = p.kinds[kind]
        spared = s.visits[last].arc * (1 - driven(p.rules, p, kind, route.depot))
        least = vehicle.fixed_cost + vehicle.distance_cost * (route.length - spared)
        least += s.openings[route.depot].load_price * max(0.0, route.peak - vehicle.capacity)
        is_free = s.fleet[route.period, kind] < vehicle.count and may_start(p.rules, route.depot, kind)
        if kind != best_kind and least < best and is_free:
            route.kind = measured = kind
            measure(p, s, slot)
            if own_price(s, slot) < best:
                best, best_kind = own_price(s, slot), kind
    if measured != best_kind:
        route.kind = best_kind
        measure(p, s, slot)


@kernel
def refit(p: Problem, s: State, slot: int, thoroughly: bool) -> None:
    take_out(p, s, slot)
    if thoroughly:
        choose_depot(p, s, slot)
        if p.timed or p.mixed or p.may_fail or is_ruled(p.rules):
            before = own_price(s, slot)
            reverse(p, s, slot)
            if own_price(s, slot) > before:
                reverse(p, s, slot)
    if has_choice_of_kind(p.rules, p):
        choose_kind(p, s, slot)
    book(p, s, slot, 1)
