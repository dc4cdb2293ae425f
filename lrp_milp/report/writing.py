"""Writing a plan in the form that a file's suffix asks for."""

import json
from functools import partial
from pathlib import Path

from ..formats.research import challenge
from ..formats.research.solutions import format_solution
from ..formats.table import csv_text
from ..formats.tables.workbooks import write_workbook
from ..formats.text import PathLike, write_text
from ..problem.errors import InputError, require_known
from ..problem.instance import Instance
from ..problem.plan import Plan
from .exports import geojson, route_grids
from .page import html_page
from .plots import PICTURES, plot_convergence, plot_plan, plot_route, save_plots
from .subject import Subject, subject_of

SUFFIXES = (".html", ".csv", ".xlsx", ".geojson", *PICTURES)
SOLUTIONS = (".sol", ".txt")


def is_report(path: Path, instance: Instance) -> bool:
    """Whether a run's output is written as a report, and not as JSON. The challenge takes plans in its own format."""
    return path.suffix.lower() in SUFFIXES + SOLUTIONS * (instance._reading.format == challenge.FORMAT)


def require_report_format(path: PathLike, figure: str = "plan") -> None:
    require_known("report format", Path(path).suffix.lower(), (*SUFFIXES, *SOLUTIONS))
    require_known("figure", figure, ("plan", "route", "convergence"))


def write_report(
    instance: Instance | PathLike, plan: Plan | PathLike, path: PathLike, *, figure: str = "plan", route: int = 1
) -> None:
    """Write .html, .csv, .xlsx, .geojson or .sol; or draw the "plan", one "route" or the "convergence"."""
    write_subject(subject_of(instance, plan), path, figure, route)


def write_subject(subject: Subject, path: PathLike, figure: str, route: int) -> None:
    require_report_format(path, figure)
    suffix, (instance, verdict, result) = Path(path).suffix.lower(), subject
    if suffix not in (".html", *PICTURES) and not verdict.feasible:
        raise InputError(f"The plan is not feasible, so it is not exported: {verdict.violations[0].message}")
    if suffix == ".html":
        write_text(path, html_page(subject))
    elif suffix == ".csv":
        text = csv_text(route_grids(subject)["stops"])
        write_text(path, text if text.isascii() else "\ufeff" + text)
    elif suffix == ".xlsx":
        write_workbook(route_grids(subject), Path(path))
    elif suffix in SOLUTIONS:
        write_text(path, format_solution(instance, verdict))
    elif suffix == ".geojson":
        write_text(path, json.dumps(geojson(subject), ensure_ascii=False) + "\n")
    elif figure == "plan":
        periods = range(1, instance.periods + 1)
        save_plots(path, *(partial(plot_plan, instance, result or verdict, period=period) for period in periods))
    elif figure == "route":
        save_plots(path, *(partial(plot_route, instance, verdict, route, show=show) for show in ("load", "time")))
    elif result is None:
        raise InputError("The figure convergence needs the result of a run on this instance, not a plan alone.")
    else:
        save_plots(path, partial(plot_convergence, result))
