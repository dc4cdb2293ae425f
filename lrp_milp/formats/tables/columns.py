"""Which column of a table gives which field, and what becomes of the others."""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from ...problem.errors import InputError
from ..account import Entry
from .assignments import IGNORE, Assignments
from .cells import is_figure
from .clocks import span_ends, to_clock, to_minutes
from .headers import whole_titles
from .sheets import Sheet, as_name
from .titles import Column, meaning
from .totals import records_among
from .units import squeezed, words_of
from .vocabulary import AMOUNTS, FURTHER, RULES, SUGGESTIONS, SYNONYMS, TIMES, WINDOWS, id_titles

_SURE_IDS = 2  # the first titles of ids say so themselves, and faults in such a column are faults
_LIMITS = {table: [field for field in RULES[table] if field not in ("depots", "vehicles")] for table in RULES}


class Columns:
    """The columns of customers, depots or vehicles, by position."""

    def __init__(self, table: str, sheet: Sheet, assignments: Assignments, labels: Collection[str]) -> None:
        self.table, self.sheet = table, sheet

        def score(title: Any) -> float:
            column = meaning(table, title)
            is_faint = column is not None and (column.is_loose or column.is_rule or column.rank > _SURE_IDS)
            return 1 if assignments.names(title, table) else 0.5 if is_faint else column is not None

        header, body = sheet.split(score, "id and capacity" if table == "vehicles" else "id, x and y")
        self.header_row, (self.titles, body) = header[0], whole_titles(table, sheet, header, body)
        self.used: dict[int, Column] = {}
        for index, title in enumerate(self.titles):
            names = dict.fromkeys(each for each in (title, header[1][index]) if isinstance(each, str | int | float))
            assigned = next(filter(None, (assignments.column(table, sheet.name, name) for name in names)), None)
            if column := assigned or meaning(table, title):
                self.used[index] = column
        self.ignored = {index for index, column in self.used.items() if column.field == IGNORE}
        self.used = {index: column for index, column in self.used.items() if index not in self.ignored}
        self.body = records_among(sheet, header[1], body, self.used, labels)
        self.entries: dict[int, Entry] = sheet.enter_columns(self.titles, self.body)
        for index in self.ignored:
            self.entries[index].leave_out("as told")
        self._choose_id(labels)
        self._drop_shadowed()

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.used.values()}

    def cells(self, index: int) -> list[Any]:
        return [cells[index] for _, cells in self.body if cells[index] is not None]

    def place(self, index: int) -> str:
        return self.sheet.place(self.header_row, self.entries[index].name)

    def leave_out(self, index: int, reason: str) -> None:
        del self.used[index]
        self.entries[index].leave_out(reason, quietly=not self.cells(index))

    def _choose_id(self, labels: Collection[str]) -> None:
        """The best title whose cells tell the rows apart. If a matrix uses another column's ids, that one."""
        indices = sorted((i for i, c in self.used.items() if c.field == "id"), key=lambda i: self.used[i].rank)
        names = {index: {as_name(cell) for cell in self.cells(index)} for index in indices}
        ranks = [self.used[index].rank for index in indices]
        distinct = [index for index in indices if len(names[index]) == len(self.body)]
        chosen = [index for index in distinct if names[index] <= set(labels)] + distinct
        if ranks and ranks[0] < _SURE_IDS:
            chosen = indices[:1]
            if ranks[1:] and ranks[1] < _SURE_IDS and (ranks[0] < 0) == (ranks[1] < 0):
                self._refuse_twice(indices[1], indices[0])
        elif ranks and ranks[0] < id_titles(self.table).index("location") and names[indices[0]]:
            chosen += indices[:1]
        for index in indices:
            if index not in chosen[:1]:
                self.leave_out(index, "as further labels")
        if not chosen and self.body:
            first = self.table[0].upper()
            way_out = 'Name a column of ids with --column "TITLE=id".'
            self.sheet.notice(f"has no column of ids, so ids were made up: {first}1, {first}2 and so on. {way_out}")

    def _drop_shadowed(self) -> None:
        """An assigned column displaces the one that was recognised, and a plain title a loose one."""
        for index, column in list(self.used.items()):
            rivals = [c for i, c in self.used.items() if i != index and self._slot(c) == self._slot(column)]
            if column.rank >= 0 and any(rival.rank < 0 for rival in rivals):
                self.leave_out(index, "as another column was assigned to the same field")
            elif column.is_loose and not self._fits_loosely(index):
                del self.used[index]
        for index, column in self.used.items():
            is_alone = sum(other.field == column.field for other in self.used.values()) == 1
            if column.field == "service_time" and column.corner == "min" and is_alone and not column.unit:
                self.used[index] = replace(column, corner="", unit="min")
            elif column.corner == "max" and is_alone and column.is_speed:
                self.used[index] = replace(column, corner="")

    def _fits_loosely(self, index: int) -> bool:
        column, cells = self.used[index], self.cells(index)
        plain = {other.field for other in self.used.values() if not other.is_loose}
        if column.field in WINDOWS:
            times = [
                span_ends(c) if column.field == "window" else (k := to_clock(c)) and k.minutes is not None
                for c in cells
            ]
            is_free = not plain & {"window", column.field, *(WINDOWS if column.field == "window" else ())}
            return is_free and (any(times) or (column.field != "window" and any(map(is_figure, cells))))
        has_figures = any(is_figure(cell) or (column.field in TIMES and to_minutes(cell)) for cell in cells)
        return (has_figures and (column.field in AMOUNTS or column.field not in plain)) or bool(
            column.load and not cells
        )

    @staticmethod
    def _slot(column: Column) -> tuple[str, ...]:
        return column.field, column.load, column.corner, column.part

    def _refuse_twice(self, index: int, other: int) -> None:
        column, title = self.used[index], self.used[other].title
        way_out = f'Rename or remove one, or leave one out with --column "{column.title}=ignore".'
        raise InputError(f'{self.place(index)}: gives {column.field}, and so does "{title}". {way_out}')

    def settle(self) -> None:
        """No field is given twice, and what is not understood is left out only if it seems to mean nothing."""
        seen: dict[tuple[str, ...], int] = {}
        for index, column in self.used.items():
            if seen.setdefault(self._slot(column), index) != index:
                self._refuse_twice(index, seen[self._slot(column)])
            name = FURTHER[self.table][1] + column.load if column.load else column.field
            name += (column.corner and f"_{column.corner}") + (column.part and f":{column.part}")
            self.entries[index].use(name, column.shown_unit)
        for index, entry in self.entries.items():
            if entry.remark is None:
                self._refuse_if_telling(index)
                entry.leave_out('as not understood (--column "TITLE=field" would name a field)')

    def unused_figures(self) -> list[int]:
        """The columns of numbers that were left out, but not as labels or at the user's word."""
        unused = [index for index in self.entries if index not in self.used and index not in self.ignored]
        labels = [
            index for index in unused if (column := meaning(self.table, self.titles[index])) and column.field == "id"
        ]
        return [index for index in unused if index not in labels and self.holds_figures(index)]

    def holds_figures(self, index: int) -> bool:
        return 2 * sum(map(is_figure, self.cells(index))) > len(self.cells(index))

    def _refuse_if_telling(self, index: int) -> None:
        title, cells = self.entries[index].name, self.cells(index)
        way_out = f'Say what it is with --column "{title}=FIELD", or leave it out with --column "{title}=ignore".'
        absent = {
            squeezed(field): field
            for field in (*SYNONYMS[self.table], *_LIMITS[self.table])
            if field not in (*self.fields, "cost")
        }
        for close in get_close_matches(squeezed(title), absent, 1, 0.85):
            raise InputError(f'{self.place(index)}: unknown. Did you mean "{absent[close]}"? {way_out}')
        words, cause = set(words_of(title)), None
        if 2 * sum(
            to_minutes(cell) is not None or all(map(to_minutes, span_ends(cell) or [0])) for cell in cells
        ) > len(cells):
            cause = "holds times, which may change the answer"
        for field, hints in SUGGESTIONS[self.table].items() if self.holds_figures(index) else ():
            is_further_cost = field.endswith("_cost") and "per" in words
            if words & set(hints.split()) and (field not in self.fields or is_further_cost):
                cause = f"looks like {'a limit' if not field else 'a cost' if 'cost' in field else field}"
        if cause:
            raise InputError(f"{self.place(index)}: {cause}, but its title is not understood. {way_out}")
