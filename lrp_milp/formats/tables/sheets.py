"""A table as it was saved, and finding its header."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ...problem import limits
from ...problem.errors import InputError
from ..account import Account, Entry, listed
from ..table import csv_text
from .cells import Flaw, is_figure

Grid = list[list[Any]]
Row = tuple[int, list[Any]]  # its number as a spreadsheet shows it, and its cells
Scorer = Callable[[Any], float]  # how much a cell looks like a title
_ROWS_TO_SEARCH = 30
_DELIMITERS = ",;\t|"
_MOST_CELLS_A_ROW = 20_000
_ERROR_TEXT = re.compile(r"#(N/A|NV|N/D|[A-Z¡¿/0]{3,10}[!?]|#{3,})")


@dataclass
class Sheet:
    name: str
    rows: Iterable[list[Any]] = ()
    text: str | None = None  # of a CSV file, whose delimiter is not yet known
    delimiter: str = ""
    account: Account = field(default_factory=Account)
    above: list[tuple[Row, Entry]] = field(default_factory=list)  # the rows over the header

    def split(
        self, score: Scorer, example: str, most_rows: int = limits.PLACES, is_ragged: bool = False
    ) -> tuple[Row, list[Row]]:
        """The header, which is the row with the most titles, and the rows below it that are not empty."""
        if self.text is not None:
            self.delimiter = max(_DELIMITERS, key=lambda each: self._best_row(each, score))
        rows = list(islice(self._filled(self.delimiter), most_rows + _ROWS_TO_SEARCH + 1))
        scores = [_row_score(cells, score) for _, cells in rows[:_ROWS_TO_SEARCH]]
        if not any(scores):
            way_out = ' If its titles are in other words, name their fields with --column "TITLE=field".'
            raise InputError(f"{self.name}: no header row was found. Expected titles such as {example}.{way_out}")
        start = scores.index(max(scores))
        (number, titles), *body = rows[start:]
        if len(body) > most_rows:
            raise InputError(f"{self.name}: has more rows than the limit of {most_rows:,}")
        self.above = [(row, self._leave_out_title(row, titles)) for row in rows[:start]]
        if self.text is not None and not is_ragged:
            self._check_widths(body, len(titles))
        width = max(len(titles), *(_filled_width(cells) for _, cells in body), 0)
        return (number, _fitted(titles, width)), [(number, _fitted(cells, width)) for number, cells in body]

    def best_score(self, score: Scorer) -> float:
        return max(self._best_row(each, score) for each in (_DELIMITERS if self.text is not None else " "))

    def _best_row(self, delimiter: str, score: Scorer) -> float:
        try:
            rows = islice(self._filled(delimiter), _ROWS_TO_SEARCH)
            return max((_row_score(cells, score) for _, cells in rows), default=0)
        except InputError:
            return 0

    def labels(self) -> set[str]:
        """What the first rows hold, and the ends of every row: wherever a matrix may have its ids."""
        widest = max(_DELIMITERS, key=(self.text or "")[:100_000].count)
        return {
            as_name(cell)
            for position, (_, cells) in enumerate(self._filled(widest))
            for cell in (cells if position < 3 else [*cells[:4], cells[-1]])
        }

    def _filled(self, delimiter: str) -> Iterator[Row]:
        rows, number = self.rows, 0
        if self.text is not None:
            rows = csv.reader(_lines(self.text), delimiter=delimiter, skipinitialspace=True)
        try:
            for number, row in enumerate(rows, 1):
                cells = [_clean(cell, self.text is not None) for cell in row]
                if any(cell is not None for cell in cells):
                    yield number, cells
        except csv.Error as error:
            raise InputError(f"{self.name}, row {number + 1}: {error}; a quotation mark may be left open") from None

    def _leave_out_title(self, row: Row, titles: list[Any]) -> Entry:
        number, cells = row[0], [cell for cell in row[1] if cell is not None]
        if sum(map(is_figure, cells)) >= 2 and 2 * len(cells) > sum(title is not None for title in titles):
            raise InputError(
                f"{self.name}, row {number}: holds figures, but stands above the header. Move or remove it."
            )
        entry = self.account.enter("row", f'{number} ("{str(cells[0])[:60]}")', self.name)
        entry.leave_out("as a title", quietly=str(cells[0]).lower().startswith("sep="))
        return entry

    def _check_widths(self, body: list[Row], width: int) -> None:
        for number, cells in body:
            if _filled_width(cells) > width:
                cause = f'has more cells than the header. Put a value that holds "{self.delimiter}" in quotation marks.'
                raise InputError(f"{self.name}, row {number}: {cause}")
        if short := [number for number, cells in body if len(cells) < width]:
            self.notice(f"row(s) {listed(short)} have fewer cells than the header; the rest count as empty.")

    def enter_columns(self, titles: list[Any], body: list[Row]) -> dict[int, Entry]:
        """Each column that has a title or a value must be settled. An empty one already is."""
        entries = {}
        for index, title in enumerate(titles):
            is_filled = any(cells[index] is not None for _, cells in body)
            if is_filled or title is not None:
                name = f"number {index + 1}" if title is None else as_name(title)
                entries[index] = self.account.enter("column", name, self.name)
                if not is_filled:
                    entries[index].leave_out("as empty", quietly=True)
        return entries

    def leave_out_row(self, number: int, reason: str) -> None:
        self.account.enter("row", number, self.name).leave_out(reason)

    def notice(self, message: str) -> None:
        self.account.notice(message, self.name)

    def place(self, row: int, title: object) -> str:
        return f'{self.name}, row {row}, column "{title}"'

    def require_sound(self, row: int, title: object, cell: Any) -> None:
        """Of a cell that is about to be used."""
        if isinstance(cell, Flaw):
            place = f"{self.name}, row {row}, column {cell.letter}" if cell.letter else self.place(row, title)
            raise InputError(f"{place}: {cell.cause}")


def _row_score(cells: list[Any], score: Scorer) -> float:
    """A title that is merged across the sheet counts once."""
    return sum(map(score, {str(cell): cell for cell in cells}.values()))


def _filled_width(cells: list[Any]) -> int:
    return next((index + 1 for index in reversed(range(len(cells))) if cells[index] is not None), 0)


def _fitted(cells: list[Any], width: int) -> list[Any]:
    return cells[:width] + [None] * (width - len(cells))


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer(r".*\n|.+", text):
        if len(line[0]) > _MOST_CELLS_A_ROW and max(map(line[0].count, _DELIMITERS)) > 4 * _MOST_CELLS_A_ROW:
            raise csv.Error(f"more than {_MOST_CELLS_A_ROW:,} cells")
        yield line[0]


def _clean(cell: Any, is_from_text: bool) -> Any:
    if isinstance(cell, str):
        cell = cell.strip()
        if is_from_text and cell[:1] == "#" and _ERROR_TEXT.fullmatch(cell):
            return Flaw(cell)
        return (cell[1:] if cell[:1] == "'" and re.match(r"'+\s*[=+\-@]", cell) else cell) or None
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def as_name(cell: Any) -> str:
    """A spreadsheet stores the id 7 as a number."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def sheet_of(name: str, grid: Grid, account: Account) -> Sheet:
    """A grid as it would be read back from a CSV file."""
    return Sheet(name, text=csv_text(grid), account=account)
