"""A block that ties vehicles to whole sets of customers. It closes most of the gap that arcs leave in the LP."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

from pyomo.core import Constraint, UnitInterval, quicksum

from ..problem.errors import Stopped
from .layout import Assignment, Expression, Key, Layout, unit_for
from .servable_sets import fitting_sets, servable_sets

_MOST_PATTERNS = 40_000
# Beyond this ratio of distances, a solver's tolerances would decide the rows on length.
_WIDEST_SPREAD = 1e6
_COVERED_ROWS = ("to_deliver", "picked_up", "capacity", "no_loop", "duration", "same_", "start_at_own", "end_at_own")
# By depot, vehicle, period and set of customers.
Lengths = dict[tuple[int, int, int, tuple[int, ...]], float]


def choose_patterns(m: Layout) -> None:
    """pattern[d, k, t, n]: vehicle k serves the n-th set from depot d, and drives at least that set's least length.

    Every plan satisfies these rows, in whichever order it visits a set. They are left out where sets are too many.
    """
    p = m.problem
    if not m.rides or not (lengths := _least_lengths(m)):
        return
    keys = {(d, k, t, members): (d, k, t, n) for n, (d, k, t, members) in enumerate(lengths, 1)}

    def chosen(plan: Assignment) -> dict[Key, float]:
        return {keys[r.depot, k, r.period, tuple(sorted(r.stops))]: 1 for r, k in plan}

    # Whole `rides` make these whole. Declared binary, they would cost a solver many seconds of idle cuts.
    m.patterns = m.variables("pattern", "nkt#", keys.values(), chosen, lambda *_: (0, 1))
    unit = unit_for(p.distance.max())
    sums: list[dict[Key, list[Expression]]] = [defaultdict(list) for _ in range(5)]
    starts, riders, assigned, least, driven = sums
    for (d, k, t, members), length in lengths.items():
        pattern = m.patterns[keys[d, k, t, members]]
        starts[d, k, t].append(pattern)
        least[k, t].append(length / unit * pattern)
        for c in members:
            riders[c, k, t].append(pattern)
            assigned[c, d, t].append(pattern)
    for (i, j, k, t), x in m.x.items():
        driven[k, t].append(float(p.distance[i, j] / unit) * x)
    homes = product(p.depots, m.carriers, p.periods)
    m.rows("pattern_starts", "nkt", (((d, k, t), quicksum(starts[d, k, t]) == m.leaving(d, t, k)) for d, k, t in homes))
    m.rows("pattern_riders", "nkt", ((key, quicksum(riders[key]) == rides) for key, rides in m.rides.items()))
    m.rows("pattern_depot", "nnt", ((key, quicksum(assigned[key]) == z) for key, z in m.z.items()))
    m.rows("pattern_length", "kt", ((key, quicksum(least[key]) <= quicksum(driven[key])) for key in least))


def _least_lengths(m: Layout) -> Lengths:
    """All that a plan can use, or nothing."""
    p = m.problem
    distances = p.distance[p.distance > 0]
    if not distances.size or distances.max() > _WIDEST_SPREAD * distances.min():
        return {}
    groups, most = [], _MOST_PATTERNS // len(p.depots)
    for t, v in product(p.periods, sorted(set(m.kind_of))):
        if (sizes := fitting_sets(p, t, v, most)) is None:
            return {}
        groups += [(t, v, sets) for sets in sizes]
        most -= sum(map(len, sizes))
    lengths: Lengths = {}
    for t, v, sets in groups:
        if m.should_stop():
            raise Stopped
        own = [k for k in m.carriers if m.kind_of[k] == v]
        for d, members, length in servable_sets(p, t, v, sets):
            # As for arcs: the n-th vehicle of a kind serves none of the first n - 1 customers.
            lengths |= {(d, k, t, members): length for k in own[: members[0] - len(p.depots) + 1]}
    return lengths if len(lengths) <= _MOST_PATTERNS else {}


@contextmanager
def patterns_alone(m: Layout) -> Iterator[None]:
    """Relax the model: arcs may be fractional, and the rows on arcs that the patterns stand in for are off."""
    arcs = [(x, x.domain) for x in m.x.values() if x.is_binary()]
    rows = [row for row in m.model.component_data_objects(Constraint, active=True) if _is_covered(row)]
    for x, _ in arcs:
        x.domain = UnitInterval
    for row in rows:
        row.deactivate()
    try:
        yield
    finally:
        for x, domain in arcs:
            x.domain = domain
        for row in rows:
            row.activate()


def _is_covered(row: Expression) -> bool:
    return row.parent_component().local_name.startswith(_COVERED_ROWS)


@contextmanager
def fixed_riders(m: Layout) -> Iterator[None]:
    """Hold who rides with whom at the present values."""
    free = [rides for rides in m.rides.values() if not rides.fixed]
    for rides in free:
        rides.fix()
    try:
        yield
    finally:
        for rides in free:
            rides.unfix()
