"""The values of one column, or of one matrix, on their way from the table's units to the instance's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...problem.errors import InputError
from ..account import Entry
from .clocks import Clock
from .sheets import Sheet
from .titles import Column

_DIGITS = 15  # kept after a conversion, so that 0.1 t is 100 kg and not 100.00000000000001


@dataclass
class Series:
    table: str
    sheet: Sheet
    column: Column
    entry: Entry
    values: dict[int, Any]  # by the row's number: a number, a list, a Clock or a name

    @property
    def field(self) -> str:
        return self.column.field

    @property
    def label(self) -> str:
        return f'"{self.column.title}" of {self.sheet.name}'

    @property
    def has_clock(self) -> bool:
        return any(isinstance(value, Clock) for value in self.values.values())

    def numbers(self) -> Iterator[float]:
        """The plain ones, which are in the column's unit."""
        return _numbers(list(self.values.values()))

    def scale(self, factor: float, remark: str) -> None:
        if factor != 1:
            self.values = {row: _scaled(value, factor) for row, value in self.values.items()}
            self.entry.remark = remark

    def question(self, cause: str, *fields: str) -> InputError:
        """A refusal, with the assignments of this column that would settle it."""
        if self.entry.kind != "column":
            return InputError(f"{self.sheet.name}: {cause} Put the unit in brackets in its first cell or its name.")
        ways = " or ".join(f'--column "{self.column.title}={field}"' for field in fields)
        way_out = f" Change the title, or settle it with {ways}." if ways else ""
        return InputError(f'{self.sheet.name}, column "{self.column.title}": {cause}{way_out}')


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, list):
        for each in value:
            yield from _numbers(each)
    elif isinstance(value, int | float) and value != math.inf:
        yield value


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_scaled(each, factor) for each in value]
    return float(f"{value * factor:.{_DIGITS}g}") if isinstance(value, int | float) else value
