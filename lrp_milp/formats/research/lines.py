"""The lines of a research file, however it was saved: with tabs, commas, semicolons, quotes or decimal commas."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...problem.errors import InputError

_NUMERIC = re.compile(r"[-+\d.,;eE\s\"']*")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_OTHER_SEPARATOR = re.compile(r"\d[ \t]+[-+.\d]|\d ?;|\"[-+]?\d+,\d+\"")
_CLEAR_DECIMAL = re.compile(r"\d,(\d{1,2}|\d{4,})(?!\d)|(\d{4}|(?<!\d)0),\d")
_EDGES = " \t,;\"'\u00a0"
_SHOWN = 40
_INFINITE = ("inf", "infinity")


class Line(NamedTuple):
    number: int
    text: str
    is_numeric: bool

    @property
    def label(self) -> str:
        return f'{self.number} ("{self.text[:_SHOWN]}")'

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def numbers(self, what: str) -> list[float]:
        return [self.to_number(word, what) for word in self.text.split()]

    def to_number(self, word: str, what: str) -> float:
        try:
            if math.isfinite(value := float(word)) and "_" not in word:
                return value
        except ValueError:
            pass
        raise self.error(f'expected a number for {what}, found "{word[:30]}"')

    def row(self, what: str, *widths: int) -> list[float]:
        numbers = self.numbers(what)
        if len(numbers) not in widths:
            raise self.error(f"expected {' or '.join(map(str, widths))} numbers for {what}, found {len(numbers)}")
        return numbers


def lines_of(text: str) -> list[Line]:
    """Those that hold anything. In a line of numbers, spaces separate and a point marks decimals."""
    raw = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(_EDGES)]
    is_numeric = [bool(_NUMERIC.fullmatch(line) and re.search(r"\d", line)) for _, line in raw]
    has_decimal_commas = _has_decimal_commas([each for each, flag in zip(raw, is_numeric, strict=True) if flag])
    lines = []
    for (number, line), flag in zip(raw, is_numeric, strict=True):
        if flag and any(mark in line for mark in ",;\"'"):
            line = re.sub("[,;\"']", " ", _DECIMAL_COMMA.sub(".", line) if has_decimal_commas else line)
        lines.append(Line(number, line.strip(_EDGES), flag))
    return lines


def _has_decimal_commas(numeric: list[tuple[int, str]]) -> bool:
    """A comma between digits is a decimal one if something else separates the numbers."""
    with_commas = [(number, line) for number, line in numeric if "," in line and _DECIMAL_COMMA.search(line)]
    if not with_commas or not any(_OTHER_SEPARATOR.search(line) for _, line in numeric):
        return False
    if any("." in line for _, line in numeric) or not any(_CLEAR_DECIMAL.search(line) for _, line in with_commas):
        cause = "a comma here may mark decimals or thousands, or separate numbers. Write decimals with a point."
        raise InputError(f"line {with_commas[0][0]}: {cause}")
    return True


def all_numbers(lines: list[Line], what: str) -> np.ndarray:
    """Of many lines, in order. A matrix may have millions, and some may be the word inf."""

    def parsed(line: Line) -> np.ndarray:
        with suppress(ValueError):
            if line.is_numeric and np.isfinite(values := np.array(line.text.split(), dtype=float)).all():
                return values
        words = line.text.split()
        return np.array([math.inf if word.lower() in _INFINITE else line.to_number(word, what) for word in words])

    return np.concatenate([np.zeros(0), *map(parsed, lines)])


def starts_with_number(line: Line) -> bool:
    return line.is_numeric or bool(re.match(r"[-+]?\.?\d[\d.,eE+-]*(\s|;|$)", line.text))
