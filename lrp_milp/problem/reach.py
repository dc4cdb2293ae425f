"""How soon, how late and by how short a way the routes of one kind can serve each customer.

All come from shortest paths, because a detour through other customers may beat the direct leg. A route may here end at
another depot than its own, so each figure errs on the hopeful side.
"""

import math

import numpy as np

from .crisp import CrispProblem, at_latest, hastened


def homes_of(p: CrispProblem, kind: int) -> np.ndarray:
    """[depot]: whether the kind may start there."""
    return (p.max_routes > 0) & p.access.by_kind[: len(p.depots), kind]


def _spread(
    p: CrispProblem, kind: int, at_depots: np.ndarray, floor: np.ndarray | float, is_timed: bool, is_outward: bool
) -> np.ndarray:
    """[node]: Dijkstra's method on times or on distances, from the depots or to them. No value is below its floor."""
    first, size, barred = len(p.depots), len(p.nodes), p.access.barred
    matrix = p.matrices[p.time_matrix[kind]] if is_timed else p.distance
    pace, service = (hastened(p.pace[kind]), hastened(p.service[kind])) if is_timed else (1.0, np.zeros(size))
    values, is_open = np.full(size, math.inf), np.ones(size, bool)
    values[:first] = np.where(homes_of(p, kind), at_depots, math.inf)
    may_stop = (np.arange(size) >= first) & p.access.by_kind[:, kind]
    for _ in p.nodes:
        node = int(np.argmin(np.where(is_open, values, math.inf)))
        is_open[node], arcs = False, np.s_[node] if is_outward else np.s_[:, node]
        is_driven = is_outward or node >= first or bool(p.returns[kind])
        onward = values[node] + (service[node] if is_outward else service) + pace * is_driven * matrix[arcs]
        allowed = may_stop & ~barred[arcs] if is_driven and barred is not None else may_stop
        np.minimum(values, np.maximum(floor, onward), out=values, where=allowed)
    return values


def time_ranges(p: CrispProblem, period: int, kind: int) -> tuple[np.ndarray, np.ndarray]:
    """[node]: the earliest and latest start of service."""
    earliest = _spread(p, kind, p.opens[: len(p.depots)], p.opens, True, True)
    return earliest, -_spread(p, kind, -at_latest(p.deadline[period, :, kind]), -at_latest(p.closes), True, False)


def shortest_routes(p: CrispProblem, kind: int, is_timed: bool = False) -> np.ndarray:
    """[node]: the least length of a route through it, or its least travel and service. Infinite if there is none."""
    out, back = (_spread(p, kind, np.zeros(len(p.depots)), 0.0, is_timed, is_outward) for is_outward in (True, False))
    return out + back
