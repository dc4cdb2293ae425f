"""The load on the fullest leg. With both deliveries and pickups it depends on the order of the stops."""

from typing import Any, NamedTuple

from ..jit import inline


class Load(NamedTuple):
    peak: float  # if the route ended here
    taken: float  # picked up so far


@inline
def start() -> Load:
    return Load(0.0, 0.0)


@inline
def extended(load: Any, brings: float, takes: float) -> Load:
    taken = load.taken + takes
    return Load(max(load.peak + brings, taken), taken)


@inline
def merged(head: Any, tail: Any) -> float:
    """The whole route's peak."""
    return max(head.peak + tail.taken, tail.peak + head.taken)


@inline
def dominates(one: Any, other: Any, leeway: float) -> bool:
    return max(one.peak - other.peak, one.taken - other.taken) <= leeway


@inline
def excess_of(load: float, capacity: float) -> float:
    """Never next to nothing, or the search would settle on a plan that is a hair too full."""
    return max(load - capacity, 1e-4 * load) if load > capacity else 0.0
