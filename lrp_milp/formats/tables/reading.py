"""An instance from its sheets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ...problem.errors import InputError
from ...problem.fuzzy import ZERO
from ...problem.instance import Instance
from ...problem.record import Location, json_path
from ...problem.values import in_period
from ..account import Account, Entry, ReadOptions, listed
from ..candidates import WAY_OUT, with_stand_in
from ..classic import Fields
from ..finishing import finished
from ..options import require_sound
from ..text import blaming
from . import conversion, windows
from .assignments import Assignments
from .columns import Columns
from .corners import from_corners
from .matrices import Places, read_matrices
from .measures import choose_measure
from .records import RecordSheet
from .roles import assign_roles, plain_role
from .rules import read_rules
from .series import Series
from .settings import SettingsSheet, has_settings, read_settings
from .sheets import Sheet
from .vocabulary import TABLES, WINDOWS

_MATRICES = {"distances": "distance", "times": "travel_time"}


def from_tables(
    customers: Any,
    depots: Any,
    vehicles: Any,
    *,
    distances: Any = None,
    times: Any = None,
    settings: Mapping[str, Any] | None = None,
    name: str = "",
    columns: Mapping[str, str | None] | None = None,
    candidates: int | None = None,
    opening_cost: float | None = None,
) -> Instance:
    """An instance from pandas DataFrames with the columns of the CSV files. `settings` has the keys of settings.csv.

    With `candidates` and their `opening_cost`, the depots may be None.
    """
    require_sound(options := ReadOptions(columns=columns, candidates=candidates, opening_cost=opening_cost))
    frames = {"customers": customers, "depots": depots, "vehicles": vehicles, "distances": distances, "times": times}
    grids = {title: _grid(title, frame) for title, frame in frames.items() if frame is not None}
    pairs = [[key, each] for key, v in (settings or {}).items() for each in (v if isinstance(v, list | tuple) else [v])]
    grids |= {"settings": [["setting", "value"], *pairs]} if pairs else {}
    account = Account(options=options, format="tables")
    instance = from_sheets(grids, "table", lambda title: Sheet(title, grids[title], account=account), name, account)
    return finished(instance, account)


def _grid(title: str, frame: Any) -> list[list[Any]]:
    if not hasattr(frame, "itertuples"):
        raise InputError(f"{title}: expected a DataFrame, found {type(frame).__name__}")
    is_labelled = frame.index.dtype.kind not in "iu" or (title in _MATRICES and frame.shape[0] == frame.shape[1])
    has_index = is_labelled or frame.index.name is not None
    titles = [frame.index.name or "name"] * has_index + list(frame.columns)
    return [titles, *map(list, frame.astype(object).where(frame.notna(), None).itertuples(index=has_index))]


def from_sheets(names: Iterable[str], kind: str, load: Callable[[str], Sheet], name: str, account: Account) -> Instance:
    """`load` gives the sheet of a name. Only those that hold a table are loaded."""
    assignments = Assignments(account.option("columns"))
    roles = assign_roles(names := list(names), kind, account, assignments)
    spared = {} if account.option("candidates") is None else {"depots": Sheet("depots", [["id"]], account=Account())}
    if missing := [table for table in TABLES if table not in roles and table not in spared]:
        way_out = f'If one of {listed(names)} is that, say --column "NAME={missing[0]}". ' * bool(names)
        way_out += f"{WAY_OUT} " * (missing == ["depots"])
        raise InputError(
            f"has no table named {' or '.join(missing)}. {way_out}`lrp convert --template` writes one to fill in."
        )
    sheets = spared | {role: load(title) for role, (title, _) in roles.items()}
    return _Reader(sheets, {role: entry for role, (_, entry) in roles.items()}, account, assignments).instance(name)


class _Reader:
    def __init__(
        self, sheets: dict[str, Sheet], entries: dict[str, Entry], account: Account, assignments: Assignments
    ) -> None:
        self.sheets, self.entries, self.account, self.assignments = sheets, entries, account, assignments
        labels = sheets["distances"].labels() if "distances" in sheets else set()
        columns = {
            table: Columns(table, sheets[table], assignments, labels if table != "vehicles" else ()) for table in TABLES
        }
        choose_measure(columns["customers"], columns["depots"], columns["vehicles"])
        if len(sheets) == len(TABLES):
            assignments.require_used()
        for each in columns.values():
            each.settle()
            self._require_fields(each)
        self.tables = {table: RecordSheet(each) for table, each in columns.items()}
        self.kin: dict[str, set[str]] = defaultdict(set)
        for table in self.tables.values():
            self.kin[table.sheet.delimiter] |= table.marks
        for table in self.tables.values():
            table.read_cells(self.kin[table.sheet.delimiter])
        read_rules(self.tables)

    def _require_fields(self, columns: Columns) -> None:
        if columns.table == "vehicles":
            need, field = "capacity" not in columns.fields and "a capacity", "capacity"
        else:
            is_located = "distances" in self.sheets or columns.fields & {"x", "y", "latitude", "longitude"}
            need, field = (
                not is_located and "coordinates, or a table of distances; addresses are not looked up",
                "latitude",
            )
        if need and columns.body:
            self.assignments.require_used()
            raise InputError(f'{columns.sheet.name}: needs {need}. Name a column with --column "TITLE={field}".')

    def instance(self, name: str) -> Instance:
        settings = self._settings()
        matrices = self._matrices()
        self.assignments.require_used()
        own_periods = max(table.periods for table in self.tables.values())
        document: Fields = {"name": name, "periods": own_periods} | settings.document
        is_on_globe = self._choose_metric(document, "distances" in matrices)
        series = [each for table in self.tables.values() for each in table.series]
        in_minutes = self._convert([*series, *settings.paces, *matrices.values()], settings, document, is_on_globe)
        document |= {title: table.records(table.periods) for title, table in self.tables.items()}
        self._add_travel(document, settings.paces, matrices)
        instance = Instance.from_dict(with_stand_in(document, self.account), self._locate)
        self._require_amounts(instance)
        is_timed = any(each.field in (*WINDOWS, "max_duration") and each.values for each in series)
        has_pace = instance.travel_time or all(vehicle.travel_time for vehicle in instance.vehicles)
        if in_minutes and is_timed and not has_pace:
            self.account.notice(
                "no travel times are given, so a unit of distance takes one minute. Give a speed otherwise."
            )
        return instance

    def _settings(self) -> SettingsSheet:
        sheet = self.sheets.get("settings")
        if sheet is not None and plain_role(sheet.name) != "settings" and not has_settings(sheet):
            self.entries["settings"].leave_out("as it holds no known setting")
        elif sheet is not None:
            return read_settings(sheet, self.assignments, self.tables["depots"].ids())
        return SettingsSheet()

    def _matrices(self) -> dict[str, Series]:
        """By role; those of single vehicles by the names that the vehicles give them."""
        depots, customers = (self.tables[table].ids() for table in TABLES[:2])
        if None in depots + customers or not customers:
            return {}
        places, vehicles = Places([str(name) for name in depots + customers], len(depots)), self.tables["vehicles"]
        named = {row: title for each in vehicles.series if each.field == "times" for row, title in each.values.items()}
        wanted, matrices = set(map(plain_role, named.values())), {}
        for role, sheet in self.sheets.items():
            key = plain_role(sheet.name) if plain_role(sheet.name) in wanted else role
            if key in (*_MATRICES, *wanted) and role not in (*TABLES, "settings"):
                kind = "distances" if role == "distances" else "times"
                for each, series in read_matrices(sheet, kind, places, self.kin, self.assignments).items():
                    slot = key if each == kind else each
                    if slot != key and (slot in self.sheets or slot in matrices):
                        series.entry.leave_out(f"as another table gives the {slot}")
                    else:
                        matrices[slot] = series
            elif role.startswith("times"):
                self.entries[role].leave_out("as no vehicle names it in its column times")
        for row, title in named.items():
            if plain_role(title) not in matrices:
                raise InputError(f'{vehicles.place(vehicles.rows.index(row), "times")}: there is no table "{title}"')
        return matrices

    def _choose_metric(self, document: Fields, has_matrix: bool) -> bool:
        on_globe = [self.tables[title].is_on_globe for title in TABLES[:2] if self.tables[title].rows]
        if any(on_globe) and not has_matrix:
            if not all(on_globe):
                raise InputError("one of depots and customers has latitude and longitude, but the other has not")
            document["distance"].setdefault("metric", "haversine")
        return document["distance"].get("metric") == "haversine"

    def _convert(self, series: list[Series], settings: SettingsSheet, document: Fields, is_on_globe: bool) -> bool:
        scale = self.account.options.distance_scale or document["distance"].get("scale", 1)
        is_real = is_on_globe or self.tables["customers"].is_on_globe
        windows.read_compact_times(series, is_real)
        self.account.by_clock = any(each.field in WINDOWS and each.has_clock for each in series)
        conversion.convert_amounts(series)
        conversion.convert_distances(series, settings.distance_unit, scale, is_on_globe)
        conversion.convert_costs(series, document["periods"], settings.working_days, self.account)
        in_minutes = conversion.convert_times(series, is_real)
        windows.place_on_one_clock(series, self.tables["depots"].rows)
        return in_minutes

    def _add_travel(self, document: Fields, paces: list[Series], matrices: dict[str, Series]) -> None:
        def put(owner: Fields, field: str, matrix: Series) -> None:
            if owner.get(field):
                raise InputError(
                    f"{matrix.sheet.name}: is used as it is, but a rule for {field} is given too. Keep one."
                )
            owner[field] = {"matrix": matrix.values[0]}

        if paces:
            corners = {each.column.corner: value for each in paces for value in each.values.values()}
            with blaming(f"{paces[0].sheet.name}, time_per_distance"):
                if len(corners) < len(paces):
                    raise InputError("is given twice")
                document["travel_time"] = {"per_distance": from_corners(corners, paces[0].column.is_speed)}
        for role, field in _MATRICES.items():
            if role in matrices:
                put(document, field, matrices[role])
        for vehicle in document["vehicles"]:
            if (title := vehicle.pop("times", None)) is not None and matrices:
                put(vehicle, "travel_time", matrices[plain_role(title)])
        if "times" in matrices and all(vehicle.get("travel_time") for vehicle in document["vehicles"]):
            matrices["times"].sheet.notice("no vehicle uses these times, since each has a speed or times of its own.")

    def _locate(self, location: Location, whole: Any) -> str:
        if not location or location[0] not in self.tables:
            has_sheet = location[:1] == ("travel_time",) and "times" in self.sheets
            return self.sheets["times"].name if has_sheet else json_path(location, whole)
        table = self.tables[str(location[0])]
        return table.place(int(location[1]), str(location[2])) if len(location) > 2 else table.sheet.name

    def _require_amounts(self, instance: Instance) -> None:
        amounts = (
            in_period(each, t)
            for c in instance.customers
            for each in (c.delivery, c.pickup)
            for t in range(instance.periods)
        )
        columns = self.tables["customers"].columns
        if all(amount == ZERO for amount in amounts) and (unused := columns.unused_figures()):
            title = columns.entries[unused[0]].name
            raise InputError(
                f"{columns.place(unused[0])}: holds numbers and is not used, while no customer has any amount. "
                f'If it is the amount, say --column "{title}=delivery"; if not, --column "{title}=ignore".'
            )
