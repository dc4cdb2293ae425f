"""Which operating rule stands in the way, once it is proven that there is no plan.

Each rule that the instance has is lifted alone, and a short search follows. A checked plan shows that the rule blocks.
No plan shows nothing, so only what was found is told.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..problem.instance import Instance
from ..problem.reduction import reduce
from .run import Run

_SECONDS_A_RULE = 3.0
_ITERATIONS_A_VISIT = 300
# The table, the field and the value that lifts it, and those in words.
_LIFTS: tuple[tuple[str, str, Any, str], ...] = (
    ("vehicles", "departure", "flexible", 'with the vehicles\' departure "flexible"'),
    ("vehicles", "depots", None, "without the vehicles' depots"),
    ("customers", "depots", None, "without the customers' depots"),
    ("customers", "vehicles", None, "without the customers' vehicles"),
    ("vehicles", "max_distance", None, "without max_distance"),
    ("vehicles", "max_stops", None, "without max_stops"),
    ("vehicles", "load_limits", {}, "without load_limits"),
)


def _with(instance: Instance, table: str, field: str, value: Any) -> Instance:
    return instance.replace(**{table: [each.replace(**{field: value}) for each in getattr(instance, table)]})


def _lifted(instance: Instance, has_barred_arcs: bool) -> Iterator[tuple[str, Instance]]:
    for table, field, value, words in _LIFTS:
        if any(getattr(each, field) != value for each in getattr(instance, table)):
            lifted = _with(instance, table, field, value)
            if field != "departure" or np.isfinite(reduce(lifted).shift).any():
                yield words, lifted
    if has_barred_arcs:
        yield "with short distances in place of the matrix's barred arcs", _unbarred(instance)
    if instance.settings.optimism < 0.5:
        yield "with optimism 0.5", instance.with_settings(optimism=0.5)


def _unbarred(instance: Instance) -> Instance:
    def filled(rule: Any) -> Any:
        has_matrix = rule is not None and rule.matrix is not None
        return rule.replace(matrix=np.nan_to_num(rule.matrix.cells, posinf=0.0)) if has_matrix else rule

    vehicles = [each.replace(travel_time=filled(each.travel_time)) for each in instance.vehicles]
    return instance.replace(
        distance=filled(instance.distance), travel_time=filled(instance.travel_time), vehicles=vehicles
    )


def _search(run: Run) -> None:
    from .searching import search_for

    search_for(run, iterations=_ITERATIONS_A_VISIT * run.problem.visit_count)


def name_blocking_rules(run: Run) -> None:
    """Add them to the run's reason."""
    ways, tried = list[str](), list[str]()
    for words, instance in _lifted(run.instance, run.problem.access.barred is not None):
        if run.should_stop():
            break
        run.stage, part = "finding the rule that blocks", run.branch(instance, _SECONDS_A_RULE)
        part.attempt(_search)
        (ways if part.verdict else tried).append(words)
    if ways:
        run.reason = f"{run.reason} There is a plan {'; or '.join(ways)}."
    elif tried:
        run.reason = f"{run.reason} None was found {', nor '.join(tried)}, each tried alone."
