"""Cost against a credibility, the optimism, alpha or the weights of the objective."""

from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any

from ..formats.files import as_instance
from ..formats.table import Table
from ..formats.text import PathLike
from ..problem.errors import InputError, require_known
from ..problem.instance import Instance
from ..problem.result import Result
from ..solving.api import check, solve
from ..solving.options import require_whole
from .simulation import DRAWS, MOST_DRAWS, simulate
from .workers import cause_of, run_all

_TENTHS = tuple(tenth / 10 for tenth in range(1, 11))
_QUARTERS = (0.0, 0.25, 0.5, 0.75, 1.0)
DEFAULT_VALUES = {
    "vehicle_credibility": _TENTHS,
    "depot_credibility": _TENTHS,
    "time_credibility": _TENTHS,
    "alpha": _QUARTERS,
    "optimism": _QUARTERS,
    "weights": (0.1, 0.3, 0.5, 0.7, 0.9),
}
_SECONDS_A_POINT = 20.0
Value = float | Sequence[float] | Mapping[str, float]


def sweep(
    instance: Instance | PathLike,
    over: str,
    values: Sequence[Value] | None = None,
    *,
    draws: int = DRAWS,
    time_limit: float | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Table:
    """Solve at each value of a setting; `options` go to `solve`.

    An alpha is one level or one for each vehicle. A weight is a pair, or w for (w, 1 - w). On a Dask `scheduler` the
    points run side by side, so none starts from its neighbour.
    """
    instance, over = as_instance(instance), over.replace("-", "_")
    require_known("setting to sweep", over, DEFAULT_VALUES)
    require_whole("draws", draws, 2, MOST_DRAWS)
    points = [_at(instance, over, value) for value in (DEFAULT_VALUES[over] if values is None else values)]
    if not points:
        raise InputError("values: at least one is needed")
    options["time_limit"] = _SECONDS_A_POINT if time_limit is None else time_limit
    results = _solve_apart(points, options, scheduler) if scheduler else _solve_in_turn(points, over, options)
    rows = [_row(points[index], over, result, draws) for index, result in sorted(results.items())]
    summary, notes = {"over": over}, []
    if priced := [row for row in rows if row.get("total_cost") is not None]:
        best = min(priced, key=lambda row: (row["total_cost"], -row[over]))
        summary["best"] = best[over]
        notes.append(f"The total cost is least at {over} {best[over]:g}: {best['total_cost']:.2f}.")
    elif over == "vehicle_credibility" and any(result.routes for result in results.values()):
        notes.append("No failure cost is estimated for routes that both deliver and pick up.")
    notes += dict.fromkeys(note for result in results.values() for note in result.notes)
    if len(results) < len(points):
        notes.append(f"Interrupted after {len(results)} of {len(points)} points.")
    ordered = [results[index] for index in sorted(results)]
    return Table(
        title=f"{instance.name}: cost against {over}", rows=rows, summary=summary, notes=notes, results=ordered
    )


def _at(instance: Instance, over: str, value: Any) -> Instance:
    if isinstance(value, Real):
        value = (value, round(1 - float(value), 12)) if over == "weights" else float(value)
    elif over == "alpha" and not isinstance(value, Mapping):
        if len(value) != len(instance.vehicles):
            raise InputError(f"alpha: found {len(value)} levels for {len(instance.vehicles)} vehicles")
        value = {vehicle.id: level for vehicle, level in zip(instance.vehicles, value, strict=True)}
    return instance.with_settings(**{over: value})


def _solve_in_turn(points: list[Instance], over: str, options: dict[str, Any]) -> dict[int, Result]:
    """The strictest point goes first, because its plan is feasible at its neighbour and so can start it."""

    def strictness(index: int) -> Any:
        value = getattr(points[index].settings, over)
        return sum(value.values()) if over == "alpha" else -value if over == "optimism" else value

    results: dict[int, Result] = {}
    for index in sorted(range(len(points)), key=strictness, reverse=True):
        verdicts = [check(points[index], earlier) for earlier in list(results.values())[-12:] if earlier.costs]
        start = min((each for each in verdicts if each.feasible), key=lambda each: each.objective, default=None)
        results[index] = solve(points[index], **{**options, "start": start})
        if results[index].interrupted:
            break
    return results


def _solve_apart(points: list[Instance], options: dict[str, Any], scheduler: str) -> dict[int, Result]:
    results, options["on_progress"] = {}, None
    for index, answer in run_all(partial(solve, **options), points, 1, scheduler):
        if isinstance(answer, InputError):
            raise answer
        results[index] = Result(status="unknown", notes=[cause_of(answer)]) if isinstance(answer, Exception) else answer
    return results


def _row(point: Instance, over: str, result: Result, draws: int) -> dict[str, Any]:
    row = {over: getattr(point.settings, over)}
    row |= {name: getattr(result, name) for name in ("status", "objective", "lower_bound", "gap", "open_depots")}
    row["routes"], costs = len(result.routes), result.costs
    if over == "weights":
        row |= {
            "cost": costs and costs.opening + costs.fixed + costs.distance + costs.handling,
            "shortage": costs and costs.shortage,
        }
    if over == "vehicle_credibility":
        simulation = costs and simulate(point, result, draws=draws, seed=result.seed or 0)
        row |= {name: getattr(simulation, name, None) for name in ("planned_cost", "additional_cost", "total_cost")}
    return row
