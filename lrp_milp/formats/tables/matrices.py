"""A table of distances or times: labelled by id along its top and down its side, or one row for each pair."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...problem import limits
from ...problem.errors import InputError, unknown_name
from ..account import listed
from .assignments import IGNORE, Assignments
from .cells import Numbers, decimal_marks, is_figure
from .clocks import to_minutes
from .series import Series
from .sheets import Row, Sheet, as_name
from .titles import Column
from .units import ratio, squeezed, unit_named, words_of

_ENDS = {"origin": "origin from source start orig src", "destination": "destination to target end dest dst"}
_END_FILLERS = {"id", "name", "place", "location", "site", "node", "stop", "code"}
_VALUE_WORDS = {"distances": "distance distances dist length mileage", "times": "time times duration durations"}
_DIMENSIONS = {"distances": "distance", "times": "time"}
_BARRED = ("inf", "infinity", "null", "none", "na", "x", "barred")
_SAMPLE_CELLS = 20_000
Cell = tuple[int, Any, Any]  # its row, the title of its column, and what it holds
Pairs = dict[tuple[int, int], Cell]


class Places:
    """Finds a place by its label: exactly, or else whatever the case, the spaces and the zeros in front."""

    def __init__(self, ids: Sequence[str], depots: int) -> None:
        self.ids, self.depots = ids, depots
        counts = Counter(map(self._loose, ids))
        self._exact = {name: node for node, name in enumerate(ids)}
        self._loosely = {self._loose(name): node for node, name in enumerate(ids) if counts[self._loose(name)] == 1}

    @staticmethod
    def _loose(name: str) -> str:
        text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        return text.lstrip("0") if text.isdigit() else text

    def find(self, label: Any) -> int | None:
        name = as_name(label)
        return None if label is None else self._exact.get(name, self._loosely.get(self._loose(name)))


def read_matrices(
    sheet: Sheet, kind: str, places: Places, kin: dict[str, set[str]], assignments: Assignments
) -> dict[str, Series]:
    """By kind, "distances" or "times". A table of pairs may hold both."""

    def end_of(title: Any) -> str | None:
        if assignments.names(title):
            return assignments.choice(title, tuple(_ENDS))
        words = set(words_of(title)) - _END_FILLERS if isinstance(title, str) and places.find(title) is None else set()
        return next((end for end, names in _ENDS.items() if len(words) == 1 and words <= set(names.split())), None)

    if sheet.best_score(lambda title: end_of(title) in _ENDS) < 2:
        found = {kind: _wide(sheet, kind, places)}
    else:
        header, body = sheet.split(lambda title: end_of(title) in _ENDS, "origin and destination", limits.PLACES**2)
        found = _long(sheet, kind, places, (header, body), [end_of(title) for title in header[1]], assignments)
    for each, (series, pairs) in found.items():
        texts = [series.column.title, sheet.name, *(str(cell) for (_, cells), _ in sheet.above for cell in cells)]
        unit = next(filter(None, (unit_named(text, _DIMENSIONS[each]) for text in [series.column.unit, *texts])), "")
        marks = decimal_marks(cell for (_, _, cell), _ in zip(pairs.values(), range(_SAMPLE_CELLS), strict=False))
        is_clock = each == "times" and any(to_minutes(cell) is not None for _, _, cell in pairs.values())
        series.column = Column(series.column.title, each, unit=unit or "min" * is_clock)
        series.entry.use(_DIMENSIONS[each] if series.entry.kind == "column" else each, series.column.unit)
        series.values = {
            0: _filled(series, pairs, places, Numbers(sheet.delimiter, marks, kin.get(sheet.delimiter, set())))
        }
    return {each: series for each, (series, _) in found.items()}


def _wide(sheet: Sheet, kind: str, places: Places) -> tuple[Series, Pairs]:
    """Rows are origins. Both axes may come in any order, and the labels of the rows may stand in any column."""
    (number, titles), body = sheet.split(lambda cell: places.find(cell) is not None, f'the id "{places.ids[0]}"')
    free = [index for index, title in enumerate(titles) if places.find(title) is None] or [0]
    side = max(free, key=lambda index: len({places.find(cells[index]) for _, cells in body} - {None}))
    heads = {index: title for index, title in enumerate(titles) if index != side}
    heads = {i: title for i, title in heads.items() if title is not None or any(row[i] is not None for _, row in body)}
    across = _positions(sheet, heads, places, "column", f"{sheet.name}, row {number}")
    down = _positions(sheet, {index: cells[side] for index, (_, cells) in enumerate(body)}, places, "row", sheet.name)
    for index in heads.keys() - set(across):
        name = f"number {index + 1}" if titles[index] is None else as_name(titles[index])
        sheet.account.enter("column", name, sheet.name).leave_out("as for no depot or customer")
    for index in sorted(set(range(len(body))) - set(down)):
        sheet.leave_out_row(body[index][0], "as for no depot or customer")
    pairs = {
        (origin, target): (body[row][0], places.ids[target], body[row][1][column])
        for origin, row in enumerate(down)
        for target, column in enumerate(across)
    }
    entry = sheet.account.enter("matrix", sheet.name, sheet.name)
    return Series("matrix", sheet, Column(str(titles[side] or ""), kind), entry, {}), pairs


def _positions(sheet: Sheet, cells: dict[int, Any], places: Places, what: str, place: str) -> list[int]:
    labels, ids = {index: as_name(cell) for index, cell in cells.items() if cell is not None}, places.ids
    if list(labels.values()) == list(ids):
        return list(labels)
    if len(set(ids)) < len(ids):
        raise InputError(
            f"{place}: a depot and a customer share an id, so list the depots, then the customers, in order"
        )
    position: dict[int | None, int] = {}
    for index, label in labels.items():
        if position.setdefault(node := places.find(label), index) != index and node is not None:
            raise InputError(f'{place}: "{label}" labels more than one {what}')
    extra = [label for label in labels.values() if places.find(label) is None]
    for name in (name for node, name in enumerate(ids) if node not in position):
        hint = f" It has the {unknown_name('label', extra[0], [name])}" if extra else ""
        raise InputError(f'{place}: there is no {what} for "{name}".{hint}')
    return [position[node] for node in range(len(ids))]


def _long(
    sheet: Sheet,
    kind: str,
    places: Places,
    table: tuple[Row, list[Row]],
    ends: list[str | None],
    assignments: Assignments,
) -> dict[str, tuple[Series, Pairs]]:
    (_, titles), body = table
    if any(ends.count(end) != 1 for end in _ENDS) or len(set(places.ids)) < len(places.ids):
        raise InputError(
            f"{sheet.name}: needs one column of origins and one of destinations, and an id of its own for each place"
        )
    entries, nodes = sheet.enter_columns(titles, body), {}
    for number, cells in body:
        for end in _ENDS:
            sheet.require_sound(number, titles[ends.index(end)], cells[ends.index(end)])
        origin, target = (places.find(cells[ends.index(end)]) for end in _ENDS)
        if origin is None or target is None:
            sheet.leave_out_row(number, "as for no depot or customer")
        else:
            nodes[number] = origin, target
    for end in _ENDS:
        entries.pop(ends.index(end)).use(end)
    told = {i: assignments.choice(titles[i], ("distance", "time")) for i in entries if entries[i].remark is None}
    kinds = {index: _kind_of(word or str(titles[index] or "")) for index, word in told.items() if word != IGNORE}
    figures = [index for index in kinds if not kinds[index] and any(is_figure(row[index]) for _, row in body[:50])]
    if kind not in kinds.values() and len(figures) == 1:
        kinds[figures[0]] = kind
    found = {}
    for index in told:
        if (each := kinds.get(index)) is None:
            entries[index].leave_out("as neither distance nor time")
        elif each in found:
            raise InputError(
                f'{sheet.name}: two columns give {each}. Leave one out with --column "{titles[index]}=ignore".'
            )
        else:
            column = Column(entries[index].name, each, unit=told[index] or "")
            found[each] = Series("matrix", sheet, column, entries[index], {}), _pairs(sheet, column, index, body, nodes)
    if kind not in found:
        raise InputError(f'{sheet.name}: no column gives {kind}. Name it with --column "TITLE={_DIMENSIONS[kind]}".')
    return found


def _kind_of(title: str) -> str | None:
    words = set(words_of(title))
    named = [kind for kind, names in _VALUE_WORDS.items() if words & set(names.split())]
    by_unit = [kind for kind, dimension in _DIMENSIONS.items() if unit_named(title, dimension)]
    return None if "per" in words else next(iter(named + by_unit), None)


def _pairs(sheet: Sheet, column: Column, index: int, body: list[Row], nodes: dict[int, tuple[int, int]]) -> Pairs:
    pairs: Pairs = {}
    for number, cells in body:
        if (
            number in nodes
            and (first := pairs.setdefault(nodes[number], (number, column.title, cells[index])))[2] != cells[index]
        ):
            raise InputError(f"{sheet.place(number, column.title)}: row {first[0]} gives the same pair another value")
    return pairs


def _filled(series: Series, pairs: Pairs, places: Places, numbers: Numbers) -> list[list[Any]]:
    """Legs between two depots are never driven, so they may be absent. So may one direction, if that holds for all."""
    sheet, size = series.sheet, len(places.ids)
    given = {pair for pair, (_, _, cell) in pairs.items() if cell not in (None, "-") and pair[0] != pair[1]}
    is_one_way = not any(pair[::-1] in given for pair in given) and (size > 2 or len(pairs) == 1)
    is_one_way = is_one_way and (len(pairs) < size * (size - 1) or _is_triangle(given))
    matrix: list[list[Any]] = [[0] * size for _ in range(size)]
    empty: list[str] = []
    for origin in range(size):
        for target in range(size):
            pair = (target, origin) if is_one_way and (target, origin) in given else (origin, target)
            is_needed = origin != target and max(origin, target) >= places.depots
            if pair not in pairs and is_needed:
                names = f'from "{places.ids[origin]}" to "{places.ids[target]}"'
                raise InputError(
                    f"{sheet.name}: has no row {names}, but every pair of places needs one. The value inf bars it."
                )
            if pair in pairs:
                matrix[origin][target] = _cell(series, pairs[pair], is_needed, numbers)
                if is_needed and pair not in given:
                    empty.append(f'"{places.ids[origin]}" to "{places.ids[target]}"')
    if empty and series.field == "distances":
        sheet.notice(f"an empty cell bars its arc: {listed(empty)}.")
    if is_one_way:
        sheet.notice("gives each pair in one direction only, so the way back is taken to be the same.")
    return matrix


def _is_triangle(given: set[tuple[int, int]]) -> bool:
    """In some order of the places. Arcs that go round in a circle are one-way roads instead."""
    order: TopologicalSorter[int] = TopologicalSorter()
    for pair in given:
        order.add(*pair)
    try:
        order.prepare()
    except CycleError:
        return False
    return True


def _cell(series: Series, place: Cell, is_needed: bool, numbers: Numbers) -> Any:
    row, title, cell = place
    is_barred = (
        cell == math.inf or cell == "∞" or (isinstance(cell, str) and cell[:1].isalpha() and squeezed(cell) in _BARRED)
    )
    if is_barred or cell in (None, "-"):
        return math.inf if is_needed or cell == "inf" else 0
    series.sheet.require_sound(row, title, cell)
    try:
        if series.field == "times" and (minutes := to_minutes(cell)) is not None:
            return minutes * ratio("min", series.column.unit)
        if isinstance(value := numbers(cell), float) and value < 0:
            raise InputError(f"must not be negative, found {cell}")
    except InputError as error:
        raise InputError(f"{series.sheet.place(row, title)}: {error}") from None
    return value
