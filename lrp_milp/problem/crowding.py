"""More customers of whom no two can share a route than there are routes.

Two cannot if, on every kind that may serve both, their loads together are too much or neither can follow the other in
time. A set of such customers is gathered greedily, so one may be missed, but one that is found is a proof.
"""

import numpy as np

from .clock_words import window_words
from .crisp import CrispProblem, hastened, padded
from .errors import quoted
from .instance import Instance
from .limits import SUMMING_ROOM
from .reach import time_ranges

_MOST_PAIRS = 5_000_000  # of customers, over all periods and kinds
_MOST_DETOURS = 20_000_000  # triples of them, for the shortest times


def crowding(p: CrispProblem, instance: Instance, period: int, routes: int) -> str | None:
    """The reason, if there are such customers."""
    nodes, pairs = np.flatnonzero(p.required[period]), p.visit_count * len(p.customers) * len(p.kinds)
    if routes >= len(nodes) or pairs > _MOST_PAIRS:
        return None
    by_load, at_all = np.zeros((2, len(nodes), len(nodes)), bool)
    for kind in np.flatnonzero(p.count > 0).tolist():
        by_load |= (fits := _fit_together(p, period, kind, nodes))
        is_timed = p.is_timed and pairs * len(p.customers) <= _MOST_DETOURS
        at_all |= fits & _follow_in_time(p, period, kind, nodes) if is_timed else fits
    if len(crowd := nodes[_strangers(by_load)]) > routes:
        return _of_loads(p, period, crowd, routes)
    if len(crowd := nodes[_strangers(at_all)]) > routes:
        return _of_times(p, instance, crowd, routes)
    return None


def _fit_together(p: CrispProblem, period: int, kind: int, nodes: np.ndarray) -> np.ndarray:
    amounts, limits = p.measures
    fits = np.outer(*[p.access.by_kind[nodes, kind]] * 2)
    for own, limit in zip(amounts[:, period, nodes], limits[:, kind], strict=True):
        fits &= (own + own[:, None]) * SUMMING_ROOM <= padded(limit)
    return fits


def _follow_in_time(p: CrispProblem, period: int, kind: int, nodes: np.ndarray) -> np.ndarray:
    """By shortest paths, because a detour through other customers may beat the direct leg."""
    first, (earliest, latest) = len(p.depots), time_ranges(p, period, kind)
    legs = hastened(p.service[kind, :, None] + p.travel_time(kind))[first:, first:]
    for via in range(len(legs)):
        np.minimum(legs, legs[:, via, None] + legs[via], out=legs)
    follows = (earliest[nodes, None] + legs[np.ix_(nodes - first, nodes - first)]) * SUMMING_ROOM <= latest[nodes]
    return follows | follows.T


def _strangers(can_share: np.ndarray) -> np.ndarray:
    """The places of some of whom no two can share. Those with the fewest partners are taken first."""
    is_chosen, is_free = np.zeros(len(can_share), bool), np.ones(len(can_share), bool)
    for each in np.argsort(can_share.sum(axis=1) - can_share.diagonal(), kind="stable").tolist():
        if is_free[each]:
            is_chosen[each] = True
            is_free &= ~can_share[each]
    return np.flatnonzero(is_chosen)


def _no_two(p: CrispProblem, crowd: np.ndarray) -> str:
    if len(crowd) == len(p.customers) > 3:
        return f"No two of the {len(crowd)} customers can share a vehicle"
    names = quoted([p.node_ids[node] for node in crowd])
    return f"{names} cannot share a vehicle" if len(crowd) == 2 else f"No two of {names} can share a vehicle"


def _there_are(p: CrispProblem, routes: int) -> str:
    return (
        f"there {'is' if routes == 1 else 'are'} {routes}" if routes == p.count.sum() else f"depots can send {routes}"
    )


def _of_loads(p: CrispProblem, period: int, crowd: np.ndarray, routes: int) -> str:
    loads, kind = np.maximum(p.delivery, p.pickup)[period, crowd], np.argmax(np.where(p.count > 0, p.capacity, -1))
    if np.sort(loads)[:2].sum() <= p.capacity[kind]:
        return (
            f"{_no_two(p, crowd)} that may serve and hold both: {len(crowd)} are needed, and {_there_are(p, routes)}."
        )
    span = " to ".join(dict.fromkeys(f"{load:.10g}" for load in (loads.min(), loads.max())))
    largest = f'the largest is "{p.vehicle_ids[kind]}"' if (p.count > 0).sum() > 1 else f'"{p.vehicle_ids[kind]}"'
    return (
        f"{_no_two(p, crowd)}: {len(crowd)} loads of {span} need {len(crowd)} vehicles "
        f"({largest}, capacity {p.capacity[kind]:.10g}), and {_there_are(p, routes)}."
    )


def _of_times(p: CrispProblem, instance: Instance, crowd: np.ndarray, routes: int) -> str:
    need, windows = f"{len(crowd)} are needed, and {_there_are(p, routes)}.", [instance.places[n].window for n in crowd]
    if len(crowd) > 2 or not all(windows):
        return f"{_no_two(p, crowd)} within its hours, its load and their windows: {need}"
    one, other = (f'"{p.node_ids[n]}" ({window_words(instance, w)})' for n, w in zip(crowd, windows, strict=True) if w)
    kinds = [f'"{p.vehicle_ids[kind]}"' for kind in np.flatnonzero(p.count > 0)]
    return (
        f"One {kinds[0] if len(kinds) == 1 else 'vehicle'} cannot reach both {one} and {other} in their windows: {need}"
    )
