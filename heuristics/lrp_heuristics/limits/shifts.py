"""How long a route lasts that may choose when to leave.

Leaving later removes waiting, until some window would be missed. So a route lasts for its travel and service, or from
its latest departure to its earliest end, whichever is longer. That holds for routes that keep their windows.
"""

import math
from typing import Any, NamedTuple

from ..jit import inline
from .windows import start_of_service


class Shift(NamedTuple):
    spent: float  # on travel and service, and perhaps on waiting that no departure avoids
    latest: float  # departure
    time: float  # the earliest start of service at the last stop


@inline
def start(opens: float) -> Shift:
    return Shift(0.0, math.inf, opens)


@inline
def extended(shift: Any, leg: float, opens: float, closes: float) -> Shift:
    """A leg is the service at the last stop and the way on."""
    spent = shift.spent + leg
    return Shift(spent, min(shift.latest, closes - spent), start_of_service(shift.time, leg, opens))


@inline
def duration(shift: Any) -> float:
    return max(shift.spent, shift.time - shift.latest)


@inline
def merged(head: Any, leg: float, tail: Any) -> float:
    """The whole route's duration."""
    ends = max(head.time + leg + tail.spent, -tail.latest)
    leaves = min(head.latest, -tail.time - leg - head.spent)
    return max(head.spent + leg + tail.spent, ends - leaves)


@inline
def dominates(one: Any, other: Any, leeway: float) -> bool:
    """Given that its time is no later."""
    return (one.spent <= other.spent + leeway) & (one.latest >= other.latest - leeway)
