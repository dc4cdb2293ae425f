"""Bringing columns that must agree to one unit.

Amounts go to the unit of the vehicles' capacity, and times to minutes. Distances stay as they are, and speeds and costs
for a distance go to their unit. Rents go to the days that are planned. A column without a unit is taken to have the
common one, unless its figures cast doubt on that: then the user is asked.
"""

import math

from ...problem.errors import InputError
from ..account import Account
from .series import Series
from .units import SIZES, TIMES_A_YEAR, dimension, is_amount, ratio
from .vocabulary import AMOUNTS, COSTS, SYNONYMS, TIMES, WINDOWS

# The largest figure of a column that looks like hours, and the least that looks like seconds.
_LIKE_HOURS = {"window": 48, "max_duration": 24, "service_time": 3, "time_per_distance": 0.1, "times": 24}
_LIKE_SECONDS = {"window": 2880, "max_duration": 2880, "service_time": 240, "time_per_distance": 20, "times": 1440}
_DETOURS = (0.9, 3)  # a distance_scale between these is a detour, and leaves the unit as it is
_LONGEST_ROAD = 20_000  # km; longer distances without a unit are likely to be metres
_GRID_METRES = 10_000  # eastings above this are in metres
_SAY_UNIT = "Add the setting distance_unit, such as km or miles, for the distances as they are after any scale."


def convert_amounts(series: list[Series]) -> None:
    unit = _to_one_unit([each for each in series if each.field in AMOUNTS and each.values])
    for load in dict.fromkeys(each.column.load for each in series if each.column.load):
        _to_one_unit([each for each in series if each.column.load == load and each.values])
    for each in (each for each in series if each.field == "unit_cost" and any(each.numbers())):
        per = "" if each.column.per == "units" else each.column.per
        if per and (not is_amount(per) or dimension(per) != dimension(unit or per)):
            cause = f"is per {per}, but a depot charges for each unit of goods{f', which are in {unit}' * bool(unit)}."
            raise each.question(cause, "unit_cost (per unit)", "ignore")
        each.scale(ratio(unit, per) if unit else 1.0, f"converted to {unit}")


def _to_one_unit(amounts: list[Series]) -> str:
    units = [
        each.column.unit for each in sorted(amounts, key=lambda each: each.table != "vehicles") if each.column.unit
    ]
    for each in amounts:
        kin = [other.column.unit for other in amounts if (other.table, other.field) == (each.table, each.field)]
        unit = each.column.unit or next(filter(None, kin), "")
        if not unit and len(set(units)) > 1:
            choices = (f"{each.entry.field} ({unit})" for unit in dict.fromkeys(units))
            raise each.question("has no unit, and the other amounts have several.", *choices)
        if unit and dimension(unit) != dimension(units[0]):
            raise each.question(
                f"is in {unit}, which cannot be converted to {units[0]}.", f"{each.entry.field} ({units[0]})"
            )
        if unit:
            each.scale(ratio(unit, units[0]), f"converted to {units[0]}")
        _check_period(each, amounts)
    return next(iter(units), "")


def _check_period(each: Series, amounts: list[Series]) -> None:
    per = each.column.per
    if per in ("", "round", "day"):
        return
    if per in TIMES_A_YEAR and each.table == "customers":
        return each.sheet.notice(f'"{each.column.title}" is taken as one round\'s {each.field}, all on one day.')
    if each.table != "depots" or per not in [other.column.per for other in amounts if other.table == "customers"]:
        unit = each.column.unit or "units"
        raise each.question(f"is per {per}, but one round is planned.", f"{each.entry.field} ({unit} per round)")


def convert_distances(series: list[Series], stated: str | None, scale: float, is_on_globe: bool) -> None:
    """`stated` is the setting distance_unit. Afterwards paces and costs are for one unit of the instance's distance."""
    axes = [each for each in series if each.field in ("x", "y") and each.values]
    axis_units = [each.column.unit for each in axes if each.column.unit]
    for each in axes:
        if each.column.unit:
            each.scale(ratio(each.column.unit, axis_units[0]), f"converted to {axis_units[0]}")
    rates = [(each, _distance_in(each)) for each in series if each.values and _distance_in(each)]
    if not rates:
        return
    matrix = next((each for each in series if each.field == "distances"), None)
    is_grid = any("ing" in each.column.title.lower() and max(each.numbers()) > _GRID_METRES for each in axes)
    own = matrix.column.unit if matrix else "km" if is_on_globe else next(iter(axis_units), "m" if is_grid else "")
    unit = stated or (_scaled_unit(own, scale) if own else _assumed_unit(rates, matrix, axes, scale))
    for each, theirs in rates:
        is_length = each.column.is_speed or each.field == "max_distance"
        each.scale(ratio(theirs, unit) if is_length else ratio(unit, theirs), f"converted to {unit}")


def _distance_in(each: Series) -> str:
    if each.field == "max_distance":
        if dimension(each.column.unit or "km") != "distance" or each.column.per not in ("", "round", "day"):
            raise each.question("is no known length of one route.", "max_distance (km)", "ignore")
        return each.column.unit
    if each.field not in ("distance_cost", "time_per_distance"):
        return ""
    unit = each.column.unit if each.column.is_speed else each.column.per
    if each.column.is_speed and (dimension(unit) != "distance" or dimension(each.column.per) != "time"):
        raise each.question("is a speed, but of no known unit.", "speed (km/h)", "speed (mph)")
    if unit not in ("", "distance") and dimension(unit) != "distance":
        raise each.question(f'is per "{unit}", which is no known distance.', f"{each.field} (per km)")
    return "" if unit == "distance" else unit


def _scaled_unit(own: str, scale: float) -> str:
    if (_DETOURS[0] <= scale <= _DETOURS[1] and not math.isclose(scale, ratio(own, "km"), rel_tol=0.01)) or scale == 1:
        return own
    for unit in SIZES["distance"]:
        if math.isclose(scale, ratio(own, unit), rel_tol=0.01):
            return unit
    raise InputError(f"distance_scale {scale:g} may change the unit of distance from {own}. {_SAY_UNIT}")


def _assumed_unit(rates: list[tuple[Series, str]], matrix: Series | None, axes: list[Series], scale: float) -> str:
    first, unit = rates[0]
    for other, theirs in rates:
        if theirs != unit:
            cause = f"{first.label} goes by {unit} and {other.label} by {theirs}, but the distances have no unit."
            raise InputError(f"{cause} {_SAY_UNIT}")
    extent = max(
        matrix.numbers() if matrix else (max(each.numbers()) - min(each.numbers()) for each in axes), default=0
    )
    if _LONGEST_ROAD < scale * extent * ratio(unit, "km") < 1e3 * _LONGEST_ROAD and not _has_barred_arcs(matrix):
        raise InputError(f"{first.label} goes by {unit}, but distances reach {scale * extent:,.0f}. {_SAY_UNIT}")
    first.sheet.notice(f'distances have no unit, so they are taken to be in {unit}, as "{first.column.title}" is.')
    return unit


def _has_barred_arcs(matrix: Series | None) -> bool:
    lengths = sorted({length for length in matrix.numbers() if length}) if matrix else []
    return len(lengths) > 1 and lengths[-1] > 20 * lengths[-2]


def convert_times(series: list[Series], is_on_globe: bool) -> bool:
    """Whether the times are known to be in minutes afterwards. Speeds become paces."""
    timed = [each for each in series if each.field in (*TIMES, "time_per_distance", "times") and each.values]
    timed = [each for each in timed if each.table == "matrix" or each.field != "times"]
    speeds, others = ([each for each in timed if each.column.is_speed == wanted] for wanted in (True, False))
    counted = [each for each in others if any(each.numbers())]
    for each in counted:
        if each.column.unit and dimension(each.column.unit) != "time":
            raise each.question(f'is in "{each.column.unit}", which is no known unit.', *_with_units(each))
        if each.field in TIMES and each.column.per not in ("", "round", "day"):
            raise each.question(f"is per {each.column.per}, which is not supported.", "ignore")
    stated = {each.column.unit for each in counted} - {""} | {
        "min" for each in timed if each.has_clock or each in speeds
    }
    bare = [each for each in counted if not each.column.unit]
    has_pace = any(each.field not in TIMES for each in timed)
    if len(stated) == 1 and "min" not in stated and has_pace and all(_looks_like(min(stated), each) for each in bare):
        for each in bare:
            each.sheet.notice(
                f'"{each.column.title}" has no unit, and is taken to be in {min(stated)} as other times are.'
            )
        return False
    for each in bare:
        is_planners = is_on_globe and each.column.title not in SYNONYMS.get(each.table, ())
        _refuse_doubtful(each, stated, is_planners, any(other.has_clock and other.field in WINDOWS for other in timed))
    for each in counted:
        each.scale(ratio(each.column.unit or "min", "min"), "converted to minutes")
    for each in speeds:
        _to_pace(each)
    return bool(stated)


def _with_units(each: Series) -> list[str]:
    return [f"{each.entry.field} ({unit})" for unit in ("h", "min")]


def _looks_like(unit: str, each: Series) -> bool:
    kind, largest = "window" if each.field in WINDOWS else each.field, max(each.numbers())
    if unit == "s":
        return largest >= _LIKE_SECONDS[kind]
    return unit == "h" and kind != "times" and largest <= _LIKE_HOURS[kind]


def _refuse_doubtful(each: Series, stated: set[str], is_planners: bool, by_clock: bool) -> None:
    figures = [number for number in each.numbers() if number > 0] or [math.inf]
    if each.field in (*WINDOWS, "max_duration"):
        shown = min(figures) if by_clock and each.field in WINDOWS else max(figures)
        is_like_hours = bool(stated or is_planners) and shown <= 24
    else:
        shown = max(figures)
        is_like_hours = "h" in stated and shown <= (0.99 if each.field == "service_time" else _LIKE_HOURS[each.field])
    if is_like_hours:
        write = " Write it like 08:30." * (each.field in WINDOWS)
        raise each.question(f'"{shown:g}" may mean hours or minutes.{write}', *_with_units(each))
    if stated == {"s"} or (stated and each.field == "times" and _looks_like("s", each) and not _has_barred_arcs(each)):
        choices = (f"{each.entry.field} ({unit})" for unit in ("s", "min"))
        raise each.question(f'"{max(figures):g}" may mean seconds or minutes.', *choices)


def _to_pace(speeds: Series) -> None:
    minutes = ratio(speeds.column.per, "min")
    if min(speeds.numbers(), default=1) <= 0:
        raise speeds.question("a speed must be above 0.")
    for row, value in speeds.values.items():
        speeds.values[row] = (
            [minutes / each for each in reversed(value)] if isinstance(value, list) else minutes / value
        )
    speeds.entry.remark = "converted to minutes for a unit of distance"


def convert_costs(series: list[Series], periods: int, setting: float | None, account: Account) -> None:
    """A period is a day. A depot is paid once for all periods, and a vehicle for each route."""
    costs = [each for each in series if each.field in COSTS and each.values]
    priced = [each for each in costs if each.column.currency]
    for each in priced:
        if each.column.currency != priced[0].column.currency:
            cause = f"is in {each.column.currency.upper()}, but {priced[0].label} is not. Convert one of them."
            raise each.question(cause, f"{each.entry.field} ({priced[0].column.currency.upper()})")
    for each in costs:
        each.scale(each.column.multiple, f"times {each.column.multiple:g}")
        per, days = each.column.per, periods if each.field == "opening_cost" else 1
        if each.field == "unit_cost":
            continue
        if per in TIMES_A_YEAR and each.field != "shortage_cost":
            working_days = account.option("working_days") or setting
            if working_days is None:
                raise each.question(
                    f"is by the {per}, but routes are by the day. Say how many days a year the routes run: "
                    "--working-days 260, or a setting working_days."
                )
            remark = f"for {days} of {working_days:g} working days a year"
            each.scale(TIMES_A_YEAR[per] * days / working_days, remark)
            each.sheet.notice(f'"{each.column.title}" is counted {remark}.')
        elif per == "day":
            each.scale(days, f"for {days} days")
        elif per not in ("", "round") and each.field != "distance_cost":
            raise each.question(f"is per {per}, which is not supported.", f"{each.entry.field} (per round)", "ignore")
        elif not per and any(word in each.column.title.lower() for word in ("rent", "lease")):
            each.sheet.notice(
                f'"{each.column.title}" names no span of time, so it is taken as the cost of {days} day(s).'
            )
