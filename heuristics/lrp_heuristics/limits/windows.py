"""Windows, for a vehicle that leaves as early as it may.

Lateness is time warp (Nagata, Bräysy and Dullaert 2010): a late vehicle pays to be on time again. Labels may have
none, so they keep the time alone.
"""

from typing import NamedTuple

from ..jit import inline


class Clock(NamedTuple):
    time: float
    warp: float


@inline
def start(opens: float) -> Clock:
    return Clock(opens, 0.0)


@inline
def start_of_service(time: float, leg: float, opens: float) -> float:
    return max(time + leg, opens)


@inline
def extended(clock: Clock, leg: float, opens: float, closes: float, service: float) -> Clock:
    arrival = clock.time + leg
    return Clock(max(opens, min(arrival, closes)) + service, clock.warp + max(0.0, arrival - closes))


@inline
def is_in_time(head: float, leg: float, tail: float) -> bool:
    """Whether two segments without warp, which have these times, merge without any."""
    return head + leg + tail <= 0


@inline
def merged(head: Clock, leg: float, tail: Clock) -> float:
    """The whole route's warp."""
    return head.warp + tail.warp + max(0.0, head.time + leg + tail.time)


@inline
def dominates(one: float, other: float, leeway: float) -> bool:
    return one <= other + leeway
