"""sweep, utility, simulate, compare and benchmark."""

import sys
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..problem.errors import InputError
from . import flags
from .flags import instance_command, numbers, reading_command

_MOST_POINTS = 10_000


def _sweep_values(texts: list[str], grid: bool, vehicles: int) -> list[Any] | None:
    """One flag lists single values. Vectors take a flag each, or have semicolons between them."""
    groups = [numbers("--values", part) for text in texts for part in text.split(";") if part.strip()]
    if grid:
        levels = groups[0] if groups else [0.0, 0.5, 1.0]
        if len(levels) ** vehicles > _MOST_POINTS:
            raise InputError(
                f"--grid: {len(levels)} levels for {vehicles} vehicles are more than {_MOST_POINTS:,} points"
            )
        return list(product(levels, repeat=vehicles))
    if len(groups) == 1 and ";" not in texts[0]:
        return groups[0]
    return [group[0] if len(group) == 1 else group for group in groups] or None


@instance_command
def sweep(
    instance: Any,
    over: Annotated[str, Option(metavar="SETTING", help="vehicle-, depot- or time-credibility, alpha or weights.")],
    values: Annotated[list[str] | None, Option(metavar="V", help="0.2,0.5,1 or vectors: '0.5,1;1,1'.")] = None,
    grid: Annotated[bool, Option("--grid", help="Over alpha: every combination of the values.")] = False,
    method: flags.Method = "auto",
    formulation: flags.Formulation = None,
    solver: flags.Solver = "highs",
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    draws: flags.Draws = 300,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    plot: flags.Plot = None,
    style: flags.Style = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Solve at each value of a setting."""
    from ..report.plots import plot_sweep
    from ..studies.sweep import sweep
    from .output import deliver_table, live_progress

    if grid and over != "alpha":
        raise InputError("--grid goes with --over alpha")
    points = _sweep_values(values or [], grid, len(instance.vehicles))
    options = {"method": method, "formulation": formulation, "solver": solver, "iterations": iterations, "seed": seed}
    with live_progress() as show:
        table = sweep(
            instance,
            over,
            points,
            draws=draws,
            time_limit=time_limit,
            threads=threads,
            scheduler=scheduler,
            on_progress=show,
            **options,
        )
    deliver_table(table, style, as_json, output, plot, plot_sweep)


@instance_command
def utility(
    instance: Any,
    slack: Annotated[float, Option(metavar="R0", help="How far the cost may rise above stage one's.")],
    method: flags.Method = "auto",
    formulation: flags.Formulation = None,
    solver: flags.Solver = "highs",
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Trade cost for less overload, in two stages."""
    from ..report.studies import print_utility
    from ..studies.utility import utility
    from .output import deliver, live_progress

    options = {"method": method, "formulation": formulation, "solver": solver, "seed": seed, "threads": threads}
    with live_progress() as show:
        result = utility(instance, slack, time_limit=time_limit, on_progress=show, **options)
    deliver(result, print_utility, as_json, output, failed=result.objective is None)


@instance_command
def simulate(
    instance: Any,
    plan: flags.PlanFile,
    draws: flags.Draws = 300,
    seed: flags.Seed = 0,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Estimate the cost of route failures."""
    from ..report.studies import print_simulation
    from ..studies.simulation import simulate
    from .output import deliver

    deliver(simulate(instance, plan, draws=draws, seed=seed), print_simulation, as_json, output)


@instance_command
def compare(
    instance: Any,
    methods: Annotated[str, Option(metavar="M,M", help="Methods, with commas.")] = "ga,hha,sa,pso",
    runs: Annotated[int, Option(metavar="N", help="Seeds for each method.")] = 10,
    plan: Annotated[list[str] | None, Option(metavar="[NAME=]FILE", help="Your own plan; repeat for more.")] = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    param: flags.Params = None,
    polish: flags.Polish = False,
    bound_time_limit: flags.BoundTimeLimit = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    plot: flags.Plot = None,
    style: flags.Style = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Measure heuristics against the optimum or a proven bound."""
    from ..report.plots import plot_gaps
    from ..studies.comparison import compare
    from .output import deliver_table

    plans: dict[str, list[str]] = {}
    for text in plan or ():
        name, file = text.split("=", 1) if "=" in text and not Path(text).exists() else (Path(text).stem, text)
        plans.setdefault(name, []).append(file)
    table = compare(
        instance,
        flags.names(methods),
        runs=runs,
        plans=plans,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        params=flags.pairs("--param", param),
        polish=polish,
        bound_time_limit=bound_time_limit,
        workers=workers,
        scheduler=scheduler,
    )
    deliver_table(table, style, as_json, output, plot, plot_gaps)


@reading_command
def benchmark(
    reading: dict[str, Any],
    files: Annotated[list[str], Argument(metavar="FILE...", help="Instances in any supported format.")],
    folder: Annotated[Path, Option(metavar="DIR", help="Where each result is kept.")] = Path("lrp-campaign"),
    methods: Annotated[str, Option(metavar="M,M", help="Methods, with commas.")] = "search",
    runs: Annotated[int, Option(metavar="N", help="Seeds for each method.")] = 3,
    param: Annotated[list[str] | None, Option(metavar="NAME=V,V", help="Values of a parameter to try.")] = None,
    best_known: Annotated[Path | None, Option(metavar="CSV", help="With the columns file and best_known.")] = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    bound_time_limit: flags.BoundTimeLimit = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    plot: flags.Plot = None,
    style: flags.Style = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Run instances x methods x parameters x seeds. Run it again to resume."""
    from ..report.plots import plot_gaps
    from ..studies.campaign import benchmark
    from .output import deliver_table

    table = benchmark(
        files,
        flags.names(methods),
        folder=folder,
        runs=runs,
        params={name: flags.names(values) for name, values in flags.pairs("--param", param).items()},
        best_known=best_known,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        bound_time_limit=bound_time_limit,
        workers=workers,
        scheduler=scheduler,
        read_options=reading,
        on_run=lambda done, total: print(f"{done} of {total} runs", file=sys.stderr),
    )
    deliver_table(table, style, as_json, output, plot, plot_gaps)
