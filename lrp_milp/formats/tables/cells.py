"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...problem.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # thousands, or three decimals
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'"})


@dataclass(frozen=True)
class Flaw:
    """A cell that holds an error such as #N/A, or a formula without its value. It is refused if it is used."""

    text: str
    letter: str = ""  # of its column, in a workbook

    def __str__(self) -> str:
        return self.text

    @property
    def cause(self) -> str:
        if self.text.startswith("#"):
            return f"holds the error {self.text}. Mend it in the spreadsheet, or clear the cell."
        return "is a formula whose value was never stored. Open the workbook in a spreadsheet and save it."


def _bare(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).strip("€$£¥%° ")


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that these cells show, beyond doubt, to be decimal ones."""
    marks = set()
    for text in (_bare(cell) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)):
        if _EITHER.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[2] or {".": ",", ",": "."}[grouped[1]])
        elif _PLAIN.fullmatch(text.replace(",", ".")):
            marks.add("," if "," in text else ".")
    return marks


def to_number(cell: Any, decimals: str, thousands: str = "") -> float:
    """In a number such as 1,250 the mark must be known to stand for decimals or for thousands."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    text = _bare(cell) if isinstance(cell, str) else ""
    either, grouped = _EITHER.fullmatch(text), _GROUPED.fullmatch(text)
    if either and either[1] not in decimals + thousands:
        whole = text.replace(either[1], "")
        raise InputError(f'"{cell}" may mean {whole} or {int(whole) / 1000:g}. Write {whole} or {text}0.')
    if grouped and not (either and either[1] in decimals):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise InputError(f'expected a number, found "{str(cell)[:40]}"')
    return float(text) / (100 if "%" in cell else 1)


def figure_of(cell: Any) -> float | None:
    """A rough reading, to tell what kind of cell it is."""
    try:
        return to_number(cell, ".", ",")
    except InputError:
        return None


def is_figure(cell: Any) -> bool:
    return figure_of(cell) is not None or isinstance(cell, list | tuple) or bool(re.match(r"\[ *\d", str(cell)))


class Numbers:
    """How one sheet writes numbers: by its own evidence, else by that of its kin, else by its delimiter."""

    def __init__(self, delimiter: str, own: set[str], kin: set[str]) -> None:
        marks, usual = own or kin, "," if delimiter == ";" else "."
        self.decimals = "".join(marks) if len(marks) == 1 else "" if marks else usual
        self.thousands = {".": ",", ",": "."}[self.decimals] if len(marks) == 1 and self.decimals == usual else ""

    def __call__(self, cell: Any) -> Any:
        """A number, or a list from [10 16 20]."""
        if isinstance(cell, str) and cell.startswith("[") and cell.endswith("]"):
            parts = cell[1:-1].replace(", ", " ").split()
            return [to_number(part, ".,") for part in (parts[0].split(",") if len(parts) == 1 else parts)]
        if isinstance(cell, list | tuple):
            return [to_number(part, ".,") for part in cell]
        return to_number(cell, self.decimals, self.thousands)
