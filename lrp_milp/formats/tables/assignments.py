"""What the user says that columns and sheets are: --column "TITLE=field"."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...problem.errors import InputError, unknown_name
from .sheets import as_name
from .titles import Column, meaning, with_units_of
from .units import squeezed
from .vocabulary import RULES, SYNONYMS, TABLES

IGNORE = "ignore"


def _key(title: Any) -> str:
    return squeezed(as_name(title)) or as_name(title).strip()


class Assignments:
    """A title may be tied to one table, as in "depots.Size". Each assignment must find its column."""

    def __init__(self, given: Mapping[str, str | None] | None) -> None:
        if not isinstance(given, Mapping | None):
            raise InputError('columns: expected a mapping from titles to fields, such as {"Crates": "delivery"}')
        self._given = {str(title): str(field or IGNORE).strip() for title, field in (given or {}).items()}
        self._unused, self._found = set(self._given), dict[str, str]()
        self._titles: list[str] = []

    def _matching(self, title: Any, owners: tuple[str, ...]) -> list[str]:
        if title is None or not self._given:
            return []
        tied = [_key(f"{owner} {as_name(title)}") for owner in owners]
        return [given for key in (*tied, _key(title)) for given in self._given if _key(given) == key]

    def names(self, title: Any, *owners: str) -> bool:
        return bool(self._matching(title, owners))

    def choice(self, title: Any, choices: tuple[str, ...], *owners: str) -> str | None:
        """Which of some plain words the title is assigned to."""
        self._titles += [as_name(title)] * (title is not None)
        for given in self._matching(title, owners):
            if (word := self._given[given].lower()).partition("(")[0].strip() in (*choices, IGNORE):
                self._unused.discard(given)
                return word
        return None

    def column(self, table: str, sheet: str, title: Any) -> Column | None:
        owners = (table, sheet, sheet.rpartition(".")[0] or sheet)
        if self.choice(title, (), *owners):
            return Column(as_name(title), IGNORE)
        for given in self._matching(title, owners):
            self._found.setdefault(given, table)
            if column := meaning(table, self._given[given]):
                self._unused.discard(given)
                column = with_units_of(table, column, as_name(title))
                return replace(column, title=as_name(title), is_loose=False, rank=-1)
        return None

    def require_used(self) -> None:
        for given in (each for each in self._given if each in self._unused):
            flag = f'--column "{given}={self._given[given]}"'
            if (table := self._found.get(given)) in TABLES:
                fields = ["id", *(field for field in SYNONYMS[table] if field != "cost"), *RULES[table], IGNORE]
                raise InputError(f"{flag}: {unknown_name(f'field of {table}', self._given[given], fields)}")
            raise InputError(f"{flag}: {unknown_name('title', given, dict.fromkeys(self._titles))}")
