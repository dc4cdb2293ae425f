"""The files of Cordeau, Gendreau and Laporte (1997): one depot or several, with or without windows."""

from ...problem.errors import InputError
from ..account import Account
from ..classic import Fields, classic_document, require_no_late_start
from ..unsupported import needs_rule, other_problem
from .lines import Line
from .rows import NumberRows

_ONE_DEPOT, _SEVERAL_DEPOTS, _PERIODIC, _SITE_DEPENDENT = range(4)  # the types; 4 to 7 add windows
_FIXED_COLUMNS = 7  # number, x, y, service, demand, visits, and how many choices follow


def parse_cordeau(lines: list[Line], account: Account) -> Fields:
    rows = NumberRows(lines, account)
    code, fleet, size, homes = rows.row("the header", 4)
    if code not in range(8):
        raise rows.error(f"the type of a Cordeau file is from 0 to 7, found {code:g}")
    kind, has_windows = (_ONE_DEPOT, _PERIODIC, _SEVERAL_DEPOTS, _SITE_DEPENDENT)[int(code) % 4], code >= 4
    if kind == _PERIODIC or (kind == _ONE_DEPOT and homes > 1):
        raise other_problem("periodic routing")
    if kind == _SITE_DEPENDENT:
        raise needs_rule("vehicles", f"line {rows.line}: a site-dependent file")
    fleet, size = rows.count(fleet, "the number of vehicles"), rows.count(size, "the number of customers")
    homes = rows.count(homes, "the number of depots")
    limits = {tuple(rows.row(f"the duration and capacity of depot {number + 1}", 2)) for number in range(homes)}
    if len(limits) > 1:
        raise needs_rule("depots", f"line {rows.line}: a fleet that differs between depots")
    customer_numbers = range(1, size + 1)
    depot_numbers = [0] if kind == _ONE_DEPOT else range(size + 1, size + homes + 1)
    places: dict[float, Fields] = {}
    expected = {*customer_numbers, *depot_numbers}
    for _ in range(size + homes):
        row = rows.whole_row("a customer or a depot")
        if row[0] not in expected or row[0] in places:
            raise rows.error(f"the number {row[0]:g} is used twice, or is not among those that the header announces")
        places[row[0]] = _place(rows, row, has_windows, None if row[0] in depot_numbers else homes)
    rows.finish(header="max_routes", fleet="max_duration, capacity", places="x, y, service_time, delivery, window")
    [(duration, capacity)] = limits
    depots = [places[number] | {"max_routes": fleet} for number in depot_numbers]
    customers = [places[number] for number in customer_numbers]
    require_no_late_start(depots, customers, duration or None, "the limit on a route's duration, beside windows,")
    return classic_document(depots, customers, {"capacity": capacity, "max_duration": duration or None}, {})


def _place(rows: NumberRows, row: list[float], has_windows: bool, depots: int | None) -> Fields:
    """`depots` is their number if the row is a customer's, which lists the depots that may serve it."""
    end = len(row) - 2 * has_windows
    if end < 5 or (end > 5 and (end < _FIXED_COLUMNS or end != _FIXED_COLUMNS + row[6])):
        raise rows.error(
            f"found {len(row)} numbers, which does not fit the type and the choices that the row announces"
        )
    place: Fields = {"x": row[1], "y": row[2]} | ({"window": row[end:]} if has_windows else {})
    if depots is None:
        if row[3] or row[4]:
            raise rows.error("a depot with a demand or a service time is not supported")
        return place
    if end > 5 and row[5] > 1:
        raise InputError(f"line {rows.line}: several visits to a customer make a periodic file, which is not supported")
    if 0 < len(set(row[_FIXED_COLUMNS:end])) < depots:
        raise needs_rule("depots", f"line {rows.line}: a customer that only some depots may serve")
    return place | {"service_time": row[3], "delivery": row[4]}
