"""sweep, front, utility and simulate."""

from itertools import product
from typing import Annotated, Any

from typer import Option

from ..problem.errors import InputError
from . import flags
from .commands import Delivery, Options, instance_command
from .flags import numbers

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


@instance_command("method formulation solver time_limit iterations draws seed threads scheduler plot style output")
def sweep(
    instance: Any,
    options: Options,
    to: Delivery,
    over: Annotated[
        str,
        Option(
            metavar="SETTING",
            help="demand, max-depots, a credibility such as time-credibility, optimism, alpha or weights.",
        ),
    ],
    values: Annotated[list[str] | None, Option(metavar="V", help="0.2,0.5,1 or vectors: '0.5,1;1,1'.")] = None,
    grid: Annotated[bool, Option("--grid", help="Over alpha: every combination of the values.")] = False,
) -> None:
    """Solve at each value of a setting, or of the demand."""
    from ..report.plots import plot_sweep
    from ..studies.sweep import sweep
    from .output import deliver_table, live_progress

    if grid and over != "alpha":
        raise InputError("--grid goes with --over alpha")
    points = _sweep_values(values or [], grid, len(instance.vehicles))
    with live_progress() as show:
        table = sweep(instance, over, points, on_progress=show, **options)
    deliver_table(table, to, plot_sweep)


@instance_command("formulation solver time_limit seed plot style output")
def front(
    instance: Any,
    options: Options,
    to: Delivery,
    points: Annotated[int | None, Option(metavar="N", help="Try only so many limits on the shortage.")] = None,
) -> None:
    """Find the Pareto front of cost and shortage."""
    from ..report.plots import plot_front
    from ..studies.front import front
    from .output import deliver_table, live_progress

    with live_progress() as show:
        table = front(instance, points=points, on_progress=show, **options)
    deliver_table(table, to, plot_front)


@instance_command("method formulation solver time_limit seed threads output")
def utility(
    instance: Any,
    options: Options,
    to: Delivery,
    slack: Annotated[float, Option(metavar="R0", help="How far the cost may rise above stage one's.")],
    stage_two: Annotated[str, Option(metavar="HOW", help="boxes, or milp for the model (24).")] = "boxes",
) -> None:
    """Trade cost for less overload, in two stages."""
    from ..report.studies import print_utility
    from ..studies.utility import utility
    from .output import deliver, live_progress

    with live_progress() as show:
        result = utility(instance, slack, stage_two=stage_two, on_progress=show, **options)
    deliver(result, print_utility, to, failed=result.objective is None)


@instance_command("draws seed output")
def simulate(instance: Any, options: Options, to: Delivery, plan: flags.PlanFile) -> None:
    """Estimate the cost of route failures."""
    from ..report.studies import print_simulation
    from ..studies.simulation import simulate
    from .output import deliver

    deliver(simulate(instance, plan, **options), print_simulation, to)
