"""The vehicles of a VRPLIB file."""

from itertools import groupby

from ...problem import limits
from ...problem.errors import InputError
from ..classic import Fields, may_wait, require_no_late_start
from ..unsupported import needs_rule
from .keyed import Keyed

# Each is a key for all vehicles, or a section with a row for each.
_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
}
_RULES = {
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DISTANCE_SECTION": "max_distance",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "vehicles",
    "MTSP_MAX_SIZE": "max_stops",
}
_HOMES = "VEHICLES_DEPOT_SECTION"
KEYS = ("VEHICLES", "DISTANCE", _HOMES, *_RULES, *_FIELDS, *(f"{key}_SECTION" for key in _FIELDS))


def vehicles(
    file: Keyed, depots: list[Fields], customers: list[Fields], scale: float, is_one_tour: bool
) -> list[Fields]:
    """Each run of equal vehicles is a kind."""
    for key, rule in _RULES.items():
        if key in file:
            raise needs_rule(rule, file.place(key))
    count = file.count("VEHICLES", "count", 0, limits.VISITS) or None if "VEHICLES" in file else None
    if is_one_tour and (count or 1) > 1:
        raise InputError(f"{file.place('VEHICLES')} is {count}, but a travelling salesman makes one tour")
    count = 1 if is_one_tour else count
    if _HOMES in file:
        if len(depots) > 1:
            raise needs_rule("depots", file.place(_HOMES))
        if len(set(_for_each_vehicle(file, _HOMES, "depot", count))) > 1:
            raise InputError(f"{file.place(_HOMES)} names several depots, but the file has one")
    columns = {field: values for key, field in _FIELDS.items() if (values := _values(file, key, field, count))}
    if "capacity" not in columns:
        if not is_one_tour:
            raise InputError("CAPACITY is missing")
        columns["capacity"] = [sum(each.get("delivery", 0) + each.get("pickup", 0) for each in customers)]
    if "DISTANCE" in file and (reach := file.number("DISTANCE", "max_duration")):
        # By custom it counts service too, and never waiting.
        if may_wait(depots, customers) or "max_duration" in columns:
            raise needs_rule("max_distance", f"{file.place('DISTANCE')}, beside other limits on time,")
        columns["max_duration"] = [reach] * (count or 1)
    for field in columns.keys() & {"fixed_cost", "max_duration"}:
        columns[field] = [value * scale for value in columns[field]]
    shortest = min(columns.get("max_duration", ()), default=None)
    require_no_late_start(depots, customers, shortest, "VEHICLES_MAX_DURATION, beside windows,")
    runs = groupby(zip(*columns.values(), strict=True))
    return [dict(zip(columns, row, strict=True), count=count and len(list(run))) for row, run in runs]


def _values(file: Keyed, key: str, field: str, count: int | None) -> list[float]:
    section = f"{key}_SECTION"
    if key in file and section in file:
        raise InputError(f"{file.place(section)} gives {field}, and so does {key}. Keep one.")
    if key == "CAPACITY" and key in file and len(file.text(key, field).split()) > 1:
        raise needs_rule("load_limits", f"{file.place(key)} with several numbers")
    if key in file:
        return [file.number(key, field)] * (count or 1)
    return _for_each_vehicle(file, section, field, count) if section in file else []


def _for_each_vehicle(file: Keyed, section: str, field: str, count: int | None) -> list[float]:
    lines = file.lines(section, field, count or 1)
    if field == "capacity" and all(len(line.text.split()) > 2 for line in lines):
        raise needs_rule("load_limits", f"{file.place(section)} with several numbers for a vehicle")
    rows = sorted(line.row(f"the vehicle and its {field}", 2) for line in lines)
    if [number - rows[0][0] for number, _ in rows] != list(range(len(rows))):
        raise InputError(f"{file.place(section)} must number the vehicles from 1 to {len(rows)}")
    return [value for _, value in rows]
