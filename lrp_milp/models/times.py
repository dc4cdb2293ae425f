"""Blocks on time, in the crisp times that hold at the required credibility."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
from pyomo.core import quicksum

from ..problem.crisp import CrispProblem
from .layout import Assignment, Expression, Key, Layout, unit_for

# Up to this many horizons from zero, or up to this time, `start` shows the instance's own clock.
_NEAR_HORIZONS, _NEAR_TIME = 100, 1e4


class _Times(NamedTuple):
    """All finite, in a unit and from a zero that suit a solver."""

    legs: np.ndarray  # service, then travel
    opens: np.ndarray
    closes: np.ndarray
    deadline: np.ndarray
    unit: float
    zero: float


def _scaled_times(p: CrispProblem) -> _Times:
    limits = np.concatenate([p.closes, p.deadline.ravel()])
    # A leg that misses every limit does so however long it is, and a barred arc must not set the unit.
    too_long = 2 * limits[np.isfinite(limits)].max(initial=0) or 1.0
    legs = np.minimum([p.service[v][:, None] + p.travel_time(v) for v in p.kinds], too_long)
    horizon = max(0.0, min(p.deadline.max(), p.opens.max() + legs.max(axis=(0, 2)).sum()))
    zero = p.origin if p.origin <= _NEAR_HORIZONS * horizon or 1 <= horizon <= _NEAR_TIME - p.origin else 0.0
    unit = unit_for(zero + horizon)
    too_late = 2 * (zero + horizon) / unit + 1

    def on_clock(times: np.ndarray) -> np.ndarray:
        return np.round(np.clip((zero + times) / unit, -1, too_late), 10)

    opens, closes = on_clock(p.opens), on_clock(np.minimum(p.closes, horizon))
    # Bounds that cross upset solvers, so a window that is over before it can be reached bars the way in instead.
    legs = np.where(closes < opens, too_late, np.minimum(legs / unit, too_late))
    return _Times(legs, opens, np.maximum(opens, closes), on_clock(np.minimum(p.deadline, horizon)), unit, zero)


def limit_route_duration(m: Layout) -> None:
    """A carrier's travel and service fit in the time that its routes have. For one vehicle that never waits, exact."""
    p = m.problem
    if not np.isfinite(p.deadline).any():
        return
    legs, opens, _, deadline, _, _ = _scaled_times(p)
    terms = defaultdict(list)
    for (i, j, k, t), x in m.x.items():
        allowed = deadline[t, i, m.kind_of[k]] - opens[i] if i in p.depots else 0.0
        terms[k, t].append(float(legs[m.kind_of[k], i, j] - allowed) * x)
    m.rows("duration", "kt", ((key, quicksum(own) <= 0) for key, own in terms.items()))


def keep_time_windows(m: Layout) -> None:
    """start[c, t] is when service starts. Routes are back by the depot's close and within their duration."""
    p = m.problem
    if not p.is_timed:
        return
    legs, opens, closes, deadline, unit, zero = _scaled_times(p)

    def times(plan: Assignment) -> dict[Key, float]:
        stops = ((c, r.period, time) for r, _ in plan for c, time in zip(r.stops, p.start_times(r), strict=False))
        return {(c, t): (zero + time) / unit for c, t, time in stops}

    visits = list(product(p.customers, p.periods))
    start = m.variables("start", "nt", visits, times, lambda c, _: (opens[c], closes[c]))

    def follows(i: int, j: int, t: int) -> Expression:
        slack = float(max(0.0, closes[i] - opens[j]) if m.strengthen else closes.max() - opens.min())
        return start[j, t] >= start[i, t] + m.use(i, j, t, lambda v: legs[v, i, j] + slack) - slack

    def outbound(d: int, c: int, t: int) -> Expression:
        return m.use(d, c, t, lambda v: opens[d] + legs[v, d, c])

    def inbound(c: int, d: int, t: int) -> Expression:
        return m.use(c, d, t, lambda v: max(0.0, closes[c] + legs[v, c, d] - deadline[t, d, v]))

    inner = [(i, j, t) for i, j, t in m.arcs if i in p.customers and j in p.customers]
    m.rows("follows", "nnt", ((arc, follows(*arc)) for arc in inner))
    first = (((c, t), start[c, t] >= quicksum(outbound(d, c, t) for d in p.depots)) for c, t in visits)
    m.rows("first_stop", "nt", first)
    last = (((c, t), start[c, t] + quicksum(inbound(c, d, t) for d in p.depots) <= float(closes[c])) for c, t in visits)
    m.rows("back_in_time", "nt", last)
    if m.strengthen:
        limit_route_duration(m)
