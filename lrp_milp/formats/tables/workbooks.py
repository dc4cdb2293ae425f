"""Tables as the sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...problem import limits
from ...problem.errors import InputError
from ..account import Account, listed
from ..text import read_bytes, replacing
from .cells import Flaw
from .sheets import Grid, Sheet

_MOST_ROWS = 2**20  # all that a sheet can hold
_MOST_CELLS = 30_000_000
_TAG = re.compile(rb"<(?:\w+:)?(mergeCell|row|col) ([^>]*(?:ref=|hidden=.[1t])[^>]*)>")


def is_workbook(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return False
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("is an .xls or an encrypted workbook. Save it as a plain .xlsx.")
    return start == b"PK\x03\x04"


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None


class Workbook:
    """Read as a stream, which a matrix needs. Merged and hidden cells are then found in the sheet's own XML."""

    def __init__(self, path: Path, account: Account) -> None:
        from openpyxl import load_workbook

        content, self._account = read_bytes(path), account
        with _unpacking():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            unpacked = sum(entry.file_size for entry in self._archive.infolist())
            limits.require_at_most(unpacked, limits.FILE_BYTES, "bytes, unpacked,")
            self._values, self._formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
            )
            self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def sheet(self, title: str) -> Sheet:
        with _unpacking():
            source = self._values[title]
            rows = list(_rows(source, self._formulas[title]))
            tags = _TAG.findall(self._archive.read(source._worksheet_path))
            facts = [(tag, dict(re.findall(r"""(\w+)=["']([^"']*)""", text.decode()))) for tag, text in tags]
            merged = [fact["ref"] for tag, fact in facts if tag == b"mergeCell" and _spread(rows, fact["ref"])]
            hidden = [int(fact.get("r", 0)) for tag, fact in facts if tag == b"row"]
            folded = [fact["min"] for tag, fact in facts if tag == b"col"]
        sheet = Sheet(title, rows, account=self._account)
        if hidden := [number for number in hidden if 0 < number <= len(rows) and any(rows[number - 1])]:
            sheet.notice(f"hidden row{'s' * (len(hidden) > 1)} {listed(hidden)} kept: hiding leaves nothing out.")
        if folded or source.sheet_state != "visible":
            sheet.notice("is hidden or has hidden columns, which are read like the others.")
        if merged:
            sheet.notice(f"a merged value holds for each of its rows: {listed(merged)}.")
        return sheet


def _rows(values: Any, formulas: Any) -> Iterator[list[Any]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    count = 0
    for number, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        limits.require_at_most(number, _MOST_ROWS, "rows")
        limits.require_at_most(count := count + len(cells), _MOST_CELLS, "cells")
        yield [_flaw(cell, source) or _shown(cell) for cell, source in zip(cells, sources, strict=True)]


def _flaw(cell: Any, source: Any) -> Flaw | None:
    if cell.data_type == "e":
        return Flaw(str(cell.value) if str(cell.value).startswith("#") else "#VALUE!")
    is_unstored = source.data_type == "f" and cell.value is None and cell.data_type == "n"
    return Flaw("=", source.column_letter) if is_unstored else None


def _spread(rows: list[list[Any]], area: str) -> bool:
    """Give a merged value to each of its cells, in the rows that hold anything. Tells if it spans rows."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(area)
    value = rows[top - 1][left - 1] if top <= len(rows) and left <= len(rows[top - 1]) else None
    own = [row for row in rows[top - 1 : bottom] if any(cell is not None for cell in row)] if value is not None else []
    right = min(right, max(map(len, rows))) if own and right > left else right
    for row in own:
        row += [None] * (right - len(row))
        row[left - 1 : right] = [value] * (right - left + 1)
    return len(own) > 1


def _shown(cell: Any) -> Any:
    """The number 7 in the format 000 is the id 007."""
    is_padded = isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or "")
    return str(cell.value).zfill(len(cell.number_format)) if is_padded else cell.value


def write_workbook(grids: dict[str, Grid], path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, grid in grids.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for row, cells in enumerate(grid, 1):
            for column, value in enumerate(cells, 1):
                _put(sheet.cell(row, column), value)
        for header, below in zip(sheet[1], zip(*grid[:100], strict=True), strict=True):
            width = max(len(str(cell)) for cell in below)
            sheet.column_dimensions[header.column_letter].width = min(40, max(9, width + 2))
    with replacing(path) as scratch:
        book.save(scratch)


def _put(cell: Any, value: Any) -> None:
    """Text is never a formula. The package would drop the 17th digit of a number, so that is written as it is."""
    if isinstance(value, str):
        if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", value):
            raise InputError(f"A workbook cannot hold the control character in {value!r}.")
        cell.value = f"'{value}" if re.match(r"'+\s*[=+\-@]", value) else value
        cell.data_type = "s"
    elif value is not None:
        cell.value = repr(value)
        cell.data_type = "n"
