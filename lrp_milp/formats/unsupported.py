"""What a file may rightly ask for, but the solvers cannot do. Each is refused by its name."""

import math
from typing import Any

from ..problem.errors import InputError

_RULES = {
    "departure": "a route may leave late, and its duration counts from then",
    "returns": "a route ends at its last customer",
    "depots": "a vehicle or a customer is tied to some of the depots",
    "vehicles": "only some vehicles may serve a customer",
    "max_distance": "a limit on the length of a route",
    "max_stops": "a limit on the stops of a route",
    "load_limits": "a vehicle limits further loads, such as volume beside weight",
    "unit_cost": "a depot charges for each unit that it handles",
    "barred arcs": "a null in the distance matrix, for a leg that cannot be driven",
    "optimism": "a measure between possibility and necessity",
}
_FIELDS = {
    "vehicles": ("departure", "returns", "depots", "max_distance", "max_stops", "load_limits"),
    "customers": ("loads", "vehicles", "depots"),
    "depots": ("unit_cost",),
}
_NO_RULE = {"departure": "opening", "returns": True, "unit_cost": 0, "optimism": 0.5}
BARRED_WAY_OUT = "A huge distance, such as 1e9, keeps plans off the leg."


def needs_rule(rule: str, subject: str, way_out: str = "") -> InputError:
    cause = f'{subject} needs the operating rule "{rule}" ({_RULES[rule]}), which is not supported yet.'
    return InputError(f"{cause} {way_out}".strip())


def other_problem(kind: str) -> InputError:
    return InputError(f"is a {kind} file. That is another problem, which is not supported.")


def refuse_rules(document: dict[str, Any]) -> None:
    """In a native document. A rule at the value that changes nothing is taken out."""
    owners: list[tuple[str, Any, tuple[str, ...]]] = [("settings", document.get("settings"), ("optimism",))]
    for table, keys in _FIELDS.items():
        records = document.get(table)
        owners += [(f"{table}[{n}]", each, keys) for n, each in enumerate(records if isinstance(records, list) else ())]
    for place, record, keys in owners:
        for key in keys if isinstance(record, dict) else ():
            if key in record and record.pop(key) not in (None, {}, _NO_RULE.get(key)):
                raise needs_rule("load_limits" if key == "loads" else key, f"{place}.{key}")
    distance = document.get("distance")
    matrix = distance.get("matrix") if isinstance(distance, dict) else None
    for number, row in enumerate(matrix if isinstance(matrix, list) else (), 1):
        for barred in (None, math.inf):
            if isinstance(row, list) and barred in row:
                place = f"distance.matrix: row {number}, column {row.index(barred) + 1}"
                raise needs_rule("barred arcs", place, BARRED_WAY_OUT)
