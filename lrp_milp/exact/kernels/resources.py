"""What a label uses of each limit along a route: the limits of lrp_heuristics.limits, put together.

A kernel that takes `rules` is compiled down to its first lines for a problem that has neither sums nor shifts. Access,
open routes and depots' charges need nothing here, since they only change a graph's arcs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lrp_heuristics.jit import inline
from lrp_heuristics.limits import loads, shifts, sums, windows
from lrp_heuristics.problem import record, widened

# Weight adds up along a route, and so does the count of light stops: together they end every cycle.
PLACE = record("step light", "weight brings takes opens closes")
LABEL = record("node parent light memory", "cost weight peak taken time")


class Rules(NamedTuple):
    """The sums that a graph's kind limits, and its shift."""

    terms: np.ndarray
    limits: np.ndarray
    amounts: np.ndarray  # [node, sum]
    length: np.ndarray  # [to, from]
    shift: float


def ruled_label(count: int) -> np.dtype:
    """For graphs with rules, and so many sums at most."""
    return widened(LABEL, "spent latest", "sums", sums.width_for(count))


@inline
def _start_rules(rules: Rules | None, label: Any) -> None:
    if rules is None:
        return
    label.spent, label.latest, _ = shifts.start(label.time)
    sums.start(rules.terms, label.sums)


@inline
def start_using(g: Any, label: Any, weight: float, time: float) -> None:
    """The label uses nothing but this weight and time."""
    label.weight, label.time, label.light = weight, time, 0
    label.peak, label.taken = loads.start()
    _start_rules(g.rules, label)


@inline
def _advance_rules(rules: Rules | None, g: Any, old: Any, node: int, new: Any) -> bool:
    if rules is None:
        return True
    length, place = rules.length[node, old.node], g.places[node]
    if not sums.fit(rules.terms, rules.limits, old.sums, length, rules.amounts[node]):
        return False
    sums.extend(rules.terms, old.sums, length, rules.amounts[node], new.sums)
    if rules.shift == math.inf:
        return True
    shift = shifts.extended(old, g.leg[node, old.node], place.opens, place.closes)
    new.spent, new.latest = shifts.duration(shift), shift.latest
    return new.spent <= rules.shift


@inline
def advance(g: Any, old: Any, node: int, new: Any) -> bool:
    """The first half of an extension: what the label uses, and its cost before penalties. False beyond a limit."""
    place, new.cost = g.places[node], old.cost + g.cost[node, old.node]
    new.weight, new.light = old.weight + place.weight, old.light + place.light
    new.peak, new.taken = loads.extended(old, place.brings, place.takes)
    new.time = windows.start_of_service(old.time, g.leg[node, old.node], place.opens)
    is_beyond = (new.weight > g.most_weight) | (new.peak > g.capacity) | (new.time > place.closes)
    return not (is_beyond | (new.light > g.most_light)) and _advance_rules(g.rules, g, old, node, new)


@inline
def _rules_fit(rules: Rules | None, head: Any, leg: float, tail: Any) -> bool:
    if rules is None:
        return True
    is_short = rules.shift == math.inf or shifts.merged(head, leg, tail) <= rules.shift
    return is_short and sums.fit(rules.terms, rules.limits, head.sums, rules.length[tail.node, head.node], tail.sums)


@inline
def fit_together(g: Any, head: Any, leg: float, tail: Any) -> bool:
    """Whether a forward and a backward label make a route within all limits."""
    if tail.weight > g.most_weight - head.weight or not windows.is_in_time(head.time, leg, tail.time):
        return False
    fits = loads.merged(head, tail) <= g.capacity and head.light + tail.light <= g.most_light
    return fits and _rules_fit(g.rules, head, leg, tail)


@inline
def _rules_dominate(rules: Rules | None, a: Any, b: Any, share: float, time: float) -> bool:
    if rules is None:
        return True
    return sums.dominates(rules.limits, a.sums, b.sums, share) and (
        rules.shift == math.inf or shifts.dominates(a, b, time)
    )


@inline
def uses_no_more(g: Any, a: Any, b: Any) -> bool:
    leeway = g.leeway
    is_lighter = (a.weight - b.weight <= leeway.load) & loads.dominates(a, b, leeway.load) & (a.light <= b.light)
    is_no_more = is_lighter & windows.dominates(a.time, b.time, leeway.time)
    return is_no_more & _rules_dominate(g.rules, a, b, leeway.share, leeway.time)


@inline
def is_as_well_ordered(g: Any, a: Any, b: Any) -> bool:
    """The same for labels with the same stops, whose weights differ by rounding alone."""
    return a.peak <= b.peak and windows.dominates(a.time, b.time, 0.0) and _rules_dominate(g.rules, a, b, 0.0, 0.0)
