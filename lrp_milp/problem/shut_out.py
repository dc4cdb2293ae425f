"""A customer that no route can serve, and the rule that shuts it out.

The kinds of vehicle that might serve each customer are struck off, rule by rule. The rule that takes the last is named.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from .clock_words import duration_words, time_words
from .crisp import CrispProblem, at_latest, padded
from .instance import Instance
from .limits import SUMMING_ROOM
from .reach import homes_of, shortest_routes, time_ranges

_OR_SHORTAGE = "or give the customer a shortage_cost."


class ShutOut:
    def __init__(self, problem: CrispProblem, instance: Instance) -> None:
        """The instance lends its words."""
        self.p, self.instance = problem, instance
        self.shortest = cache(lambda kind, is_timed: shortest_routes(problem, kind, is_timed))

    def reason(self, period: int) -> str | None:
        self.period, self.able = period, np.tile(self.p.count > 0, (len(self.p.nodes), 1))
        steps = (self._by_ties, self._by_barred_arcs, self._by_sums, self._by_times)
        return next((reason for step in steps for reason in step()), None)

    def _strike(self, keeps: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Keep these of [node, kind]. Gives each required visit that is left with none, and the kinds that it had."""
        before, self.able = self.able, self.able & keeps
        for node in np.flatnonzero(self.p.required[self.period] & ~self.able.any(axis=1)).tolist():
            yield node, before[node]

    def _name(self, node: int) -> str:
        return f'"{self.p.node_ids[node]}"'

    def _by_ties(self) -> Iterator[str]:
        p, access = self.p, self.p.access
        if not access.has_ties:
            return
        for node, _ in self._strike(access.by_kind):
            yield f"No vehicle that may serve {self._name(node)} is available. Add one to its vehicles, {_OR_SHORTAGE}"
        homes = np.column_stack([homes_of(p, kind) for kind in p.kinds])
        for node, _ in self._strike(access.from_depot @ homes):
            yield (
                f"No depot that may serve {self._name(node)} can send a vehicle that may. "
                f"Add to its depots or its vehicles, or to a vehicle's depots, {_OR_SHORTAGE}"
            )
        amounts = np.maximum(p.delivery, p.pickup)[self.period]
        for node, kinds in self._strike(amounts[:, None] * SUMMING_ROOM <= padded(p.capacity)):
            yield (
                f"The amount {amounts[node]:.10g} of {self._name(node)} exceeds the largest vehicle that may serve it "
                f"({p.capacity[kinds].max():.10g}). Add a larger one to its vehicles or at its depots, {_OR_SHORTAGE}"
            )

    def _lengths(self) -> np.ndarray:
        return np.column_stack([self.shortest(kind, False) for kind in self.p.kinds])

    def _by_barred_arcs(self) -> Iterator[str]:
        for node, _ in self._strike(np.isfinite(self._lengths())) if self.p.access.barred is not None else ():
            yield (
                f"Barred arcs leave no route through {self._name(node)}. "
                f"Fill in a way to it and from it in the distance matrix, {_OR_SHORTAGE}"
            )

    def _by_sums(self) -> Iterator[str]:
        sums = self.p.sums
        for each, (field, name) in enumerate(zip(sums.fields, sums.names, strict=True)):
            least = self._lengths() if sums.per_length[each] else sums.amounts[self.period, :, each, None]
            for node, kinds in self._strike(least * SUMMING_ROOM <= padded(sums.limits[:, each])):
                need, room = np.broadcast_to(least[node], kinds.shape), sums.limits[:, each]
                kind = int(np.argmin(np.where(kinds, need, math.inf) - np.where(kinds, room, 0.0)))
                yield (
                    f"A route through {self._name(node)} has at least {need[kind]:.10g} of {name}, but the {field} of "
                    f'"{self.p.vehicle_ids[kind]}" is {room[kind]:.10g}. Raise {field}, {_OR_SHORTAGE}'
                )

    def _by_times(self) -> Iterator[str]:
        p, in_time = self.p, np.zeros(self.able.shape, bool)
        if not p.is_timed:
            return
        for kind in np.flatnonzero(p.count > 0).tolist():
            if (p.required[self.period] & ~(in_time & self.able).any(axis=1)).any():
                earliest, latest = time_ranges(p, self.period, kind)
                in_time[:, kind] = (earliest * SUMMING_ROOM <= latest) & np.isfinite(earliest)
                if math.isfinite(shift := p.shift[self.period, kind]):
                    in_time[:, kind] &= self.shortest(kind, True) * SUMMING_ROOM <= at_latest(shift)
        for node, kinds in self._strike(in_time):
            yield self._too_late(node, np.flatnonzero(kinds).tolist())

    def _too_late(self, node: int, kinds: list[int]) -> str:
        p, instance = self.p, self.instance

        def span(times: list[float]) -> str:
            return " to ".join(dict.fromkeys(time_words(instance, time) for time in (min(times), max(times))))

        usable = np.any([homes_of(p, kind) for kind in kinds], axis=0)
        hours = [instance.depots[depot].window or (0.0, math.inf) for depot in np.flatnonzero(usable)]
        fixed = [kind for kind in kinds if instance.vehicles[kind].departure == "opening"]
        facts = [f"vehicles leave {'at' if fixed else 'from'} {span([opens for opens, _ in hours])}"]
        if window := instance.places[node].window:
            facts.append(
                f"its window is {span(list(window))}" if window[1] < math.inf else f"it opens at {span([window[0]])}"
            )
        if (longest := p.max_duration[self.period, kinds].max()) < math.inf:
            facts.append(f"a route may last {duration_words(instance, longest)} from leaving")
        returns = bool(p.returns[kinds].any())
        if returns and (last := max(closes for _, closes in hours)) < math.inf:
            facts.append(f"the last depot closes at {span([last])}")
        waits = p.opens[node] > p.opens[np.flatnonzero(usable)].min()
        may_start_later = waits and np.isfinite(p.max_duration[self.period, fixed]).any()
        later = 'Set the vehicles\' departure to "flexible", widen' if may_start_later else "Widen"
        return (
            f"No vehicle can serve {self._name(node)} in time{' and return to a depot' * returns}: {', '.join(facts)}. "
            f"{later} its window, change the depots' hours, raise max_duration, or give it a shortage_cost."
        )
