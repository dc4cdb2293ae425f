"""sites and report."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ..problem.errors import InputError
from . import flags
from .answers import say_written
from .flags import instance_command, time_left


def _ranking(instance: Any, top: int, time_limit: float | None, **options: Any) -> Any:
    from ..studies.sites.table import sites

    return sites(instance, top, time_limit=time_left(time_limit, instance, "auto"), **options)


def _read_baseline(instance: Any, text: str | None) -> Any:
    """Before any long work, so that a slip in it costs nothing."""
    from ..studies.baseline import given_baseline

    return None if text is None else given_baseline(instance, text)


def _with_baseline(subject: Any, given: Any, **options: Any) -> Any:
    from ..studies.baseline import baseline_of
    from .output import live_progress

    if given is None:
        return subject
    with live_progress() as show:
        return subject._replace(baseline=baseline_of(subject.instance, given, on_progress=show, **options))


@instance_command
def sites(
    instance: Any,
    top: flags.Top = 5,
    baseline: flags.Baseline = None,
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    style: flags.Style = None,
    output: flags.Output = None,
    as_json: flags.Json = False,
) -> None:
    """Rank the cheapest sets of depots, and say what each candidate is worth."""
    from ..formats.table import STYLES
    from ..report.studies import print_sites
    from ..report.subject import subject_of
    from ..report.writing import is_report, write_subject
    from .output import deliver_table, live_progress

    suffix = output.suffix.lower() if output else ""
    if output and suffix not in (".html", *STYLES) and is_report(output, instance):
        raise InputError(f"{output}: a ranking is written as .html, .json, .csv, .md or .tex")
    if baseline is not None and suffix != ".html":
        raise InputError("--baseline is shown on the page, so it goes with -o FILE.html")
    given, options = _read_baseline(instance, baseline), {"seed": seed, "threads": threads}
    with live_progress() as show:
        table = _ranking(instance, 5 if top is None else top, time_limit, on_progress=show, **options)
    deliver_table(table, style, as_json, None if suffix == ".html" else output, summarise=print_sites)
    if output and suffix == ".html":
        subject = subject_of(instance, table.results[0])._replace(sites=table)
        write_subject(_with_baseline(subject, given, time_limit=time_limit, **options), output, "plan", 1)


@instance_command
def report(
    instance: Any,
    plan: flags.OptionalPlanFile = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help=".html, .csv, .xlsx, .geojson, .sol, .png, .svg or .pdf.")
    ] = Path("report.html"),
    figure: Annotated[str, Option(metavar="F", help="For a picture: plan, route or convergence.")] = "plan",
    route: Annotated[int, Option(metavar="N", help="The route that the figure route shows.")] = 1,
    top: flags.Top = None,
    baseline: flags.Baseline = None,
    method: flags.Method = "auto",
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    as_json: flags.Json = False,
) -> None:
    """Show a plan as a web page, a table, GeoJSON or a picture."""
    from ..formats.text import require_writable
    from ..report.subject import subject_of
    from ..report.terminal import print_result
    from ..report.words import saving_sentence
    from ..report.writing import require_report_format, write_subject
    from ..solving.api import solve
    from .output import deliver, live_progress

    require_report_format(output, figure, needs_page=top is not None or baseline is not None)
    require_writable(output)
    if top is not None and method != "auto":
        raise InputError("--top ranks by the method auto, so name no other")
    given, table = _read_baseline(instance, baseline), None
    subject = None if plan is None else subject_of(instance, plan)
    options: dict[str, Any] = {"seed": seed, "threads": threads}
    with live_progress() as show:
        if top is not None:
            table = _ranking(subject.instance if subject else instance, top, time_limit, on_progress=show, **options)
            result = table.results[0]
        elif subject is None:
            result = solve(
                instance, method, time_limit=time_left(time_limit, instance, method), on_progress=show, **options
            )
    if subject is None and result.objective is None:
        deliver(result, print_result, as_json, failed=True)
    subject = (subject or subject_of(instance, result))._replace(sites=table)
    subject = _with_baseline(subject, given, time_limit=time_limit, **options)
    write_subject(subject, output, figure, route)
    facts = subject.verdict.model_dump(include={"feasible", "objective", "lower_bound", "gap"})
    if subject.baseline:
        facts["baseline"] = subject.baseline.to_dict(subject.verdict)
    if subject.baseline and not as_json:
        print(saving_sentence(subject.baseline.verdict, subject.verdict))
    say_written(output, as_json, **facts)
    if not subject.verdict.feasible:
        raise Exit(1)
