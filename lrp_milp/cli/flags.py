"""The application, and the flags that its commands share."""

import inspect
import os
import time
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ..problem.errors import InputError, require_known

_STARTED = time.perf_counter()
_CLOSING_SECONDS, _CLOSING_A_VISIT = 0.5, 1.3e-4
app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _style(name: str | None) -> str | None:
    if name is not None:
        require_known("format", name, ("csv", "markdown", "latex"))
    return name


def _writable(path: Path | None) -> Path | None:
    if path is not None:
        from ..formats.text import require_writable

        require_writable(path)
    return path


def _picture(path: Path | None) -> Path | None:
    if path is not None:
        from ..report.plots import require_picture

        require_picture(path)
    return _writable(path)


_PLAN_HELP = "A plan or a result: JSON, a .sol file, or stops in CSV or a workbook."
File = Annotated[str, Argument(metavar="FILE", help="An instance in any supported format, or example:NAME.")]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help=_PLAN_HELP)]
OptionalPlanFile = Annotated[Path | None, Argument(metavar="[PLAN]", help=f"{_PLAN_HELP} Without, FILE is solved.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Also save the answer here.", callback=_writable)
]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw it as .png, .svg or .pdf.", callback=_picture)]
BoundTimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds to prove the optimum or a bound.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds for a run, first compilation aside.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Stop a heuristic by count, which makes it repeatable.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of all random choices.")]
Threads = Annotated[int | None, Option(metavar="N", help="Cores to use; all by default.")]
Formulation = Annotated[str | None, Option(metavar="F", help="flow, vehicle-flow, chance, time-windows or flexible.")]
Solver = Annotated[str, Option(metavar="S", help="highs, cbc or an installed Pyomo solver.")]
Method = Annotated[str, Option(metavar="M", help="auto, milp, exact, search, ga, hha, sa or pso.")]
Params = Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="A parameter of a paper's heuristic.")]
Polish = Annotated[bool, Option("--polish", help="Add local search to a paper's heuristic.")]
Workers = Annotated[
    int | None, Option("--workers", "--threads", metavar="N", help="Runs at a time; one a core by default.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Draws = Annotated[int, Option(metavar="N", help="Simulated draws of the fuzzy values.")]
Style = Annotated[str | None, Option("--format", metavar="F", help="Print as csv, markdown or latex.", callback=_style)]
Strengthen = Annotated[
    bool, Option("--strengthen/--as-printed", help="A formulation or a heuristic, with or without additions.")
]
Top = Annotated[int | None, Option(metavar="K", help="Rank so many sets of depots.")]
Baseline = Annotated[
    str | None, Option(metavar="PLAN|IDS", help="Today's operation, for the page: a plan file, or its depots as A,B.")
]
Blocks = Annotated[
    str | None, Option(metavar="NAMES", help="Strengthen a formulation with just these, such as order,symmetry.")
]

_SETTINGS = {
    "vehicle_credibility": (float | None, "0..1", "Least credibility that a vehicle's load fits."),
    "depot_credibility": (float | None, "0..1", "Least credibility that a depot's load fits."),
    "time_credibility": (float | None, "0..1", "Least credibility of each window and duration."),
    "optimism": (float | None, "0..1", "The measure of fuzzy limits: 0 necessity, 0.5 credibility, 1 possibility."),
    "load_rule": (str | None, "RULE", "credibility or ranking."),
    "alpha": (str | None, "A", "One level for all vehicles, one for each (0.5,0.8), or by id (van=0.5)."),
    "weights": (str | None, "COST,SHORTAGE", "Weights of the two parts of the objective."),
    "force_open": (list[str] | None, "ID", "A depot that must open; repeat for more."),
    "force_closed": (list[str] | None, "ID", "A depot that must stay closed; repeat for more."),
    "max_depots": (int | None, "N", "The most depots that may open."),
}
_READING = {
    "rounding": (str | None, "R", "For VRPLIB files: none, round, ceil, floor, tenths or thousandths."),
    "column": (list[str] | None, "TITLE=FIELD", "What a column or sheet holds, or ignore; repeat for more."),
    "encoding": (str | None, "NAME", "How the text was saved, such as cp1252 or gbk."),
    "capacity": (float | None, "Q", "The vehicles' capacity, for files that hold none."),
    "distance_scale": (float | None, "F", "A factor on all distances, such as 1.3 for roads."),
    "working_days": (float | None, "N", "Days a year, to set rents beside daily routes."),
    "candidates": (int | None, "N", "Propose so many sites among the customers' places, as the depots."),
    "opening_cost": (float | None, "C", "What each proposed site costs to open."),
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("lrp-milp"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Choose depots and vehicle routes together, and prove how good the plan is."""


def numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f'{flag}: expected numbers with commas between them, found "{text}"') from None


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f'{flag}: expected NAME=VALUE, found "{text}"')
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def parse_alpha(text: str, vehicles: list[str]) -> float | dict[str, float]:
    if "=" in text:
        parts = [part.rpartition("=") for part in text.split(",")]
        return {name.strip(): numbers("--alpha", level)[0] for name, _, level in parts}
    levels = numbers("--alpha", text)
    if len(levels) not in (1, len(vehicles)):
        raise InputError(f"--alpha: found {len(levels)} levels for {len(vehicles)} vehicles")
    return levels[0] if len(levels) == 1 else dict(zip(vehicles, levels, strict=True))


def _read_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Take the flags on reading out of a command's, as the keywords of `read`."""
    options = {name: flags.pop(name) for name in _READING}
    columns: dict[str, str] = {}
    for text in options.pop("column") or ():
        title, _, field = (part.strip() for part in text.rpartition("="))
        if not title or not field or columns.setdefault(title, field) != field:
            raise InputError(f'--column: expected TITLE=FIELD, once for a title, but found "{text}"')
    return {name: value for name, value in (options | {"columns": columns or None}).items() if value is not None}


def _load(file: str, reading: dict[str, Any], flags: dict[str, Any]) -> Any:
    from ..formats.instances import read
    from ..formats.text import blaming

    instance, changes = read(file, **reading), {name: value for name, value in flags.items() if value not in (None, [])}
    if "alpha" in changes:
        changes["alpha"] = parse_alpha(changes["alpha"], [vehicle.id for vehicle in instance.vehicles])
    if "weights" in changes:
        changes["weights"] = numbers("--weights", changes["weights"])
    with blaming("flags"):
        return instance.with_settings(**changes) if changes else instance


def refuse_overwriting(file: str, output: Path | None) -> None:
    if output is not None and os.path.isfile(file) and os.path.exists(output) and os.path.samefile(file, output):
        raise InputError(f"{output}: is the instance itself. Choose another name for the output.")


def _register(
    command: Callable[..., None], own: list[inspect.Parameter], shared: dict[str, Any]
) -> Callable[..., None]:
    for name, (kind, metavar, text) in shared.items():
        own.append(_parameter(name, Annotated[kind, Option(metavar=metavar, help=text)], None))
    command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in own}
    return app.command()(command)


def _parameter(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=annotation, default=default)


def instance_command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a command whose first parameter is the instance: it takes FILE, and flags for settings and reading."""

    @wraps(function)
    def command(file: str, **flags: Any) -> None:
        refuse_overwriting(file, flags.get("output"))
        instance = _load(file, _read_options(flags), {name: flags.pop(name) for name in _SETTINGS})
        function(instance, **flags)

    own = [_parameter("file", File), *list(inspect.signature(function).parameters.values())[1:]]
    return _register(command, own, _SETTINGS | _READING)


def reading_command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a command that reads files itself. Its first parameter gets the keywords for `read`."""

    @wraps(function)
    def command(**flags: Any) -> None:
        reading = _read_options(flags)
        function(reading, **flags)

    return _register(command, list(inspect.signature(function).parameters.values())[1:], _READING)


def time_left(limit: float | None, instance: Any, method: str = "") -> float | None:
    """The limit covers the whole command, so starting up, reading, the last check and printing count."""
    from ..solving.methods import DEFAULT_SECONDS

    limit = DEFAULT_SECONDS if limit is None and method in ("auto", "exact", "milp", "routes") else limit
    if limit is None or not limit > 0:
        return limit
    closing = min(limit / 10, _CLOSING_SECONDS + _CLOSING_A_VISIT * instance.periods * len(instance.customers))
    return max(limit / 2, limit - closing - (time.perf_counter() - _STARTED))
