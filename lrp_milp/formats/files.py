"""Reading and writing by path. A file's format is told by its content."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.plan import Plan
from ..problem.record import Record
from ..problem.result import CheckedRoute, Result, Verdict
from .account import Account
from .instances import read, write_instance
from .native import format_json, parse_json
from .research.solutions import is_solution, parse_solution
from .table import STYLES, Table
from .text import PathLike, blaming, read_text, write_text

_STUDY_KEYS = ("utility", "alpha", "alpha_0", "slack", "stage_one")


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """Read the routes of a plan, a result or a challenge's plan. A VRPLIB solution needs its instance."""
    account = Account(Path(path).name)
    with blaming(path):
        text = read_text(Path(path), account)
        plan = parse_solution(text, instance, account) if is_solution(text) else _plan_of(parse_json(text), account)
        account.close()
    return plan


def _plan_of(document: Any, account: Account) -> Plan:
    """The figures of a result are known keys, which the checker finds anew. Any other is reported."""
    plan, known = Plan.from_dict(document), {*Result.model_fields, *Verdict.model_fields, *_STUDY_KEYS}
    unknown = [key for key in document if key not in known]
    for route in document["routes"]:
        unknown += [key for key in route if key not in CheckedRoute.model_fields] if isinstance(route, Mapping) else []
    for key in dict.fromkeys(unknown):
        account.enter("key", f'"{key}"').leave_out("as no part of a plan")
    return plan


def as_instance(source: Instance | PathLike) -> Instance:
    if not isinstance(source, Instance | str | os.PathLike):
        raise InputError(f"expected an Instance or the path of one, found {type(source).__name__}")
    return source if isinstance(source, Instance) else read(source)


def as_plan(source: Plan | PathLike | Mapping[str, Any], instance: Instance | None = None) -> Plan:
    if isinstance(source, Plan):
        return source
    if isinstance(source, str | os.PathLike):
        return read_plan(source, instance)
    plan = _plan_of(source, account := Account("plan"))
    account.close()
    return plan


def read_result(path: PathLike) -> Result:
    """Read a stored result, whole."""
    with blaming(path):
        return Result.from_dict(parse_json(read_text(Path(path))))


def write(record: Record, path: PathLike, *, allow_loss: bool = False) -> None:
    """Write an instance or a table in the format of the suffix, the rest as JSON. It appears whole or not at all."""
    if isinstance(record, Instance):
        return write_instance(record, path, allow_loss)
    if isinstance(record, Table) and (style := STYLES.get(Path(path).suffix.lower())):
        return write_text(path, record.to_text(style))
    write_text(path, format_json(record.to_dict()) + "\n")
