"""The table that a study returns, and its written styles."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from ..problem.errors import require_known
from ..problem.record import Record
from ..problem.result import Result

STYLES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
_SHARES = ("gap", "rate", "above")


class Table(Record):
    """Rows with the same keys, and further tables as `parts`. Shares are shown as per cent where people read them."""

    title: str
    rows: tuple[dict[str, Any], ...]
    summary: dict[str, Any] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()
    results: tuple[Result, ...] = Field(default=(), exclude=True, repr=False)
    parts: dict[str, "Table"] = Field(default_factory=dict)
    row_results: tuple[tuple[Result, ...], ...] = Field(default=(), exclude=True, repr=False)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row))

    def shown_rows(self) -> list[list[str]]:
        return [[_shown(column, row.get(column)) for column in self.columns] for row in self.rows]

    def to_text(self, style: str = "markdown") -> str:
        """As csv, markdown or latex. The last two have the parts below."""
        require_known("format", style, STYLES.values())
        if style == "csv":
            return csv_text([self.columns, *([row.get(column) for column in self.columns] for row in self.rows)])
        lines = [self.columns, *self.shown_rows()]
        if style == "markdown":
            head, *body = ("| " + " | ".join(map(_markdown, line)) + " |\n" for line in lines)
            own = head + "|---" * len(self.columns) + "|\n" + "".join(body) + f"\n{_markdown(self.title)}\n"
            return "\n".join([own, *(part.to_text(style) for part in self.parts.values())])
        head, *body = (" & ".join(map(latex_text, line)) + " \\\\\n" for line in lines)
        opening = f"% {' '.join(self.title.split())}\n\\begin{{tabular}}{{l{'r' * (len(self.columns) - 1)}}}\n\\hline\n"
        parts = (
            f"\n\\bigskip\\noindent {latex_text(part.title)}\n\n{part.to_text(style)}" for part in self.parts.values()
        )
        return f"{opening}{head}\\hline\n{''.join(body)}\\hline\n\\end{{tabular}}\n{''.join(parts)}"

    def _repr_markdown_(self) -> str:
        return "\n\n".join([self.to_text(), *map(_markdown, self.notes)])


def label_of(row: Mapping[str, Any]) -> str:
    """A row's method with its parameters."""
    return " ".join([row["method"], *(f"{key}={value}" for key, value in row.get("params", {}).items())])


def as_text_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from reading a name as a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"'*\s*[=+\-@]", value) else value


def csv_text(lines: list[list[Any]]) -> str:
    buffer = io.StringIO()
    cells = ([as_text_cell(_joined(cell)) for cell in line] for line in lines)
    csv.writer(buffer, lineterminator="\n").writerows(cells)
    return buffer.getvalue()


def _joined(value: Any) -> Any:
    if isinstance(value, dict):
        return " ".join(f"{key}={each}" for key, each in value.items())
    if not isinstance(value, list | tuple):
        return value
    return ("; " if any(" " in str(each) for each in value) else " ").join(map(str, value))


def _shown(column: str, value: Any) -> str:
    if isinstance(value, float):
        if column.endswith(_SHARES):
            return f"{100 * value:.2f}%"
        return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
    return "-" if value is None else str(_joined(value))


def _markdown(text: str) -> str:
    return re.sub(r"([\\|*`<>\[\]&$]|\b_|_\b)", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, f"\\{c}" if c in "&%$#_{}" else c) for c in text)
