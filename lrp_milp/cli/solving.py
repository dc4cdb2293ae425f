"""solve, bound and check."""

from functools import partial
from typing import Annotated, Any

from typer import Option

from . import flags
from .flags import instance_command, time_left


@instance_command
def solve(
    instance: Any,
    method: flags.Method = "auto",
    formulation: flags.Formulation = None,
    solver: flags.Solver = "highs",
    strengthen: flags.Strengthen = True,
    blocks: flags.Blocks = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    patience: Annotated[int | None, Option(metavar="N", help="Stop after so many iterations without gain.")] = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    start: Annotated[str | None, Option(metavar="PLAN", help="A plan file, or a heuristic, to start from.")] = None,
    param: flags.Params = None,
    polish: flags.Polish = False,
    objective: Annotated[str, Option(metavar="O", help="planned, or expected: with route failures.")] = "planned",
    explain: Annotated[bool, Option(help="Where there is no plan, look for the conflict and for ways out.")] = True,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Find a plan, a lower bound and their gap."""
    from ..report.terminal import print_result
    from ..report.writing import is_report, write_report
    from ..solving import api
    from .output import deliver, live_progress

    with live_progress() as show:
        result = api.solve(
            instance,
            method,
            formulation=formulation,
            solver=solver,
            strengthen=strengthen,
            blocks=blocks,
            time_limit=time_left(time_limit, instance, method),
            iterations=iterations,
            patience=patience,
            seed=seed,
            threads=threads,
            start=start,
            params=flags.pairs("--param", param),
            polish=polish,
            objective=objective,
            explain=explain,
            on_progress=show,
        )
    as_report = output is not None and is_report(output, instance)
    deliver(
        result,
        partial(print_result, instance=instance),
        as_json,
        None if as_report else output,
        failed=result.objective is None,
    )
    if output is not None and as_report:
        write_report(instance, result, output)


@instance_command
def bound(
    instance: Any,
    method: Annotated[str, Option(metavar="M", help="auto, lp, left-bound or routes.")] = "auto",
    formulation: flags.Formulation = None,
    solver: flags.Solver = "highs",
    strengthen: flags.Strengthen = True,
    blocks: flags.Blocks = None,
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Prove a lower bound on the cost of every plan."""
    from ..report.terminal import print_result
    from ..solving import api
    from .output import deliver, live_progress

    with live_progress() as show:
        result = api.bound(
            instance,
            method,
            formulation=formulation,
            solver=solver,
            strengthen=strengthen,
            blocks=blocks,
            time_limit=time_left(time_limit, instance, method),
            seed=seed,
            threads=threads,
            on_progress=show,
        )
    deliver(result, partial(print_result, instance=instance), as_json, output, failed=result.lower_bound is None)


@instance_command
def check(
    instance: Any,
    plan: flags.PlanFile,
    bound: Annotated[bool, Option("--bound", help="Also prove the plan's gap.")] = False,
    time_limit: flags.TimeLimit = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Cost a plan and list every rule that it breaks."""
    from ..report.terminal import print_verdict
    from ..solving import api
    from .output import deliver, live_progress

    with live_progress() as show:
        verdict = api.check(instance, plan, bound=bound, time_limit=time_left(time_limit, instance), on_progress=show)
    deliver(verdict, partial(print_verdict, instance=instance), as_json, output, failed=not verdict.feasible)
