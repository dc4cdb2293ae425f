"""Whatever adds up along a route and has a limit: further loads, stops and distance.

A segment is an array with a number for each sum, and so is a stop. Each sum grows by its rate on the length driven.
"""

import numpy as np

from ..jit import inline
from ..problem import record
from .loads import excess_of

# The weight turns what is over the limit into units of load, which have a price.
TERM = record("", "per_length weight")
_LEAST_WIDTH = 4


def width_for(count: int) -> int:
    """The room for so many sums in a record. Kernels are compiled for each width, so there are few."""
    return max(_LEAST_WIDTH, 1 << (count - 1).bit_length())


@inline
def start(terms: np.ndarray, sums: np.ndarray) -> None:
    for each in range(len(terms)):
        sums[each] = 0.0


@inline
def merged(terms: np.ndarray, each: int, head: np.ndarray, length: float, tail: np.ndarray) -> float:
    return head[each] + terms[each].per_length * length + tail[each]


@inline
def extend(terms: np.ndarray, sums: np.ndarray, length: float, stop: np.ndarray, into: np.ndarray) -> None:
    for each in range(len(terms)):
        into[each] = merged(terms, each, sums, length, stop)


@inline
def fit(terms: np.ndarray, limits: np.ndarray, head: np.ndarray, length: float, tail: np.ndarray) -> bool:
    for each in range(len(terms)):
        if merged(terms, each, head, length, tail) > limits[each]:
            return False
    return True


@inline
def excess(terms: np.ndarray, limits: np.ndarray, head: np.ndarray, length: float, tail: np.ndarray) -> float:
    total = 0.0
    for each in range(len(terms)):
        total += terms[each].weight * excess_of(merged(terms, each, head, length, tail), limits[each])
    return total


@inline
def dominates(limits: np.ndarray, one: np.ndarray, other: np.ndarray, leeway: float) -> bool:
    """The leeway is a share of each limit."""
    for each in range(len(limits)):
        if one[each] > other[each] + leeway * limits[each]:
            return False
    return True
