"""What the title of a column means.

A title is a name for a field, with qualifiers before or after it: a corner (min, max), a unit, what it is per, a
currency, and words that add nothing. After a colon may come a period or a vehicle. The longest run of words that is a
name, and leaves only qualifiers, wins. Some titles are qualifiers alone, such as "Weekly pallets" or "£/mile".
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from .units import CURRENCIES, MULTIPLES, TIMES_A_YEAR, UNITS, dimension, is_amount, squeezed, words_of
from .vocabulary import AMOUNTS, COSTS, FURTHER, FUZZY, LOOSE, RULES, SYNONYMS, TABLES, THINGS, TIMES, id_titles

_CORNER_WORDS = {"min": "min", "minimum": "min", "max": "max", "maximum": "max", "high": "high", "likely": ""}
_FILLERS = (
    "of in the total avg average mean approx typical most each est estimated required needed deg degrees decimal "
    "wgs84 wgs 84 dd local clock hh mm ss 24h text number no"
).split()
_EACH_ROUND = "stop visit drop delivery route round trip run tour shift period call".split()
_MEASURES = {"weight": "weight", "mass": "weight", "volume": "volume", "vol": "volume", "cube": "volume"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MOST_WORDS = 12


@dataclass(frozen=True)
class Column:
    title: str
    field: str
    corner: str = ""
    part: str = ""  # a period or a vehicle
    unit: str = ""
    per: str = ""
    currency: str = ""
    multiple: float = 1.0
    measure: str = ""  # what an amount is of, where its title tells that but no unit
    load: str = ""  # the name of the further load that it gives, or that its title asks it to
    rank: int = 0  # among the columns that could be the ids
    is_loose: bool = False
    is_rule: bool = False

    @property
    def dimension(self) -> str:
        return dimension(self.unit) or self.measure

    @property
    def is_speed(self) -> bool:
        return self.field == "time_per_distance" and (self.measure == "speed" or dimension(self.unit) == "distance")

    @property
    def shown_unit(self) -> str:
        return f"{self.unit or self.currency.upper()} {self.per and 'per'} {self.per}".strip()


def _names(table: str) -> dict[str, Column]:
    def named(fields: dict[str, str], **marks: Any) -> dict[str, Column]:
        return {squeezed(title): Column("", f, **marks) for f, titles in fields.items() for title in titles.split()}

    ids = {title: Column("", "id", rank=rank) for rank, title in enumerate(id_titles(table))}
    own = {field: f"{field} {others}" for field, others in SYNONYMS[table].items()}
    return named(LOOSE[table], is_loose=True) | ids | named(RULES[table], is_rule=True) | named(own)


_NAMES = {table: _names(table) for table in TABLES}


def meaning(table: str, title: Any) -> Column | None:
    return _meaning(table, title) if isinstance(title, str) and len(title) < 200 else None


@lru_cache(4096)
def _meaning(table: str, title: str) -> Column | None:
    """A title such as load_volume gives the main amount, unless measures.py finds that another column does."""
    head, part = _split_part(title)
    column, field = _by_words(table, head), "delivery" if table == "customers" else "capacity"
    ending = "(?:_(min|high|max))?" if table == "customers" else "()"
    named = table in FURTHER and re.fullmatch(f"(?i:{FURTHER[table][1]})(.+?){ending}", _BRACKETS.sub("", head).strip())
    if named and column is None:
        column = Column("", field, named[2] or "", measure=named[1].lower(), is_loose=True)
        column = with_remark(table, column, words_of(" ".join(_BRACKETS.findall(head))))
    return column and replace(column, title=title, part=part, load=named[1] if named and column.field == field else "")


def _by_words(table: str, head: str) -> Column | None:
    words, inside = words_of(_BRACKETS.sub(" ", head)), words_of(" ".join(_BRACKETS.findall(head)))
    if len(words) == 1 and words[0] not in _NAMES[table]:
        words = [word for word in re.split("^(minimum|maximum|min|max)|(min|max|high)$", words[0]) if word]
    if len(words) > _MOST_WORDS or not words + inside:
        return None
    spans = [(start, start + size) for size in range(len(words), 0, -1) for start in range(len(words) - size + 1)]
    options = [(_NAMES[table].get("".join(words[i:j])), words[:i], words[j:]) for i, j in spans]
    options = [option for option in options if option[0] is not None]
    ids = [option for option in options if option[0] and option[0].field == "id"]
    # An id's title stands whole: "Store" is one, but "Store demand" and "Site rent" are not.
    options = [option for option in options if option not in ids or not option[1] + option[2]]
    for named, before, after in [*options, *((each, [], words) for each in _unnamed(table, words, inside))]:
        if named and (column := _qualified(table, named, before, after, inside)):
            return column
    return None


def _split_part(title: str) -> tuple[str, str]:
    title = re.sub(r"\bhh?:mm(:ss)?\b", " ", title, flags=re.IGNORECASE)
    colon = _BRACKETS.sub(lambda found: " " * len(found[0]), title).find(":")
    return (title, "") if colon < 0 else (title[:colon], title[colon + 1 :].strip())


def _unnamed(table: str, words: list[str], inside: list[str]) -> list[Column]:
    """The fields that qualifiers alone may give."""
    units = [UNITS[word] for word in words if word in UNITS]
    kinds, found = {dimension(UNITS[word]) for word in words + inside if word in UNITS}, []
    if (any(map(is_amount, units)) and words != ["order"]) or _MEASURES.keys() & set(words):
        found.append(Column("", "delivery" if table == "customers" else "capacity", is_loose=True))
    if table == "vehicles" and "per" in words + inside and kinds >= {"time", "distance"}:
        found.append(Column("", "time_per_distance"))
    elif table != "customers" and "per" in words and {*CURRENCIES, "pence", "cents"} & set(words + inside):
        found.append(Column("", "cost" if table == "vehicles" else "opening_cost"))
    elif table == "vehicles" and "time" in map(dimension, units[:1]) and units[0] != "day":
        found.append(Column("", "max_duration", is_loose=True))
    elif table == "vehicles" and "distance" in kinds and {"max", "maximum"} & set(words):
        found.append(Column("", "max_distance", is_rule=True))
    return found


def _qualified(table: str, named: Column, before: list[str], after: list[str], inside: list[str]) -> Column | None:
    if named.field == "id":
        return named
    if "min" in before and named.field not in FUZZY:
        return None
    column, unknown = _with_words(table, named, before, is_last=False)
    column, more = _with_words(table, column, after, is_last=False)
    if unknown or more:
        return None
    return _settled(table, with_remark(table, column, inside))


def with_remark(table: str, column: Column, words: list[str]) -> Column:
    """With what stands in brackets. Unknown words there are kept as the unit, to be compared or asked about."""
    remarked, unknown = _with_words(table, column, words, is_last=True)
    if unknown and column.field in (*AMOUNTS, *TIMES, "time_per_distance", "speed", "max_distance"):
        return replace(remarked, unit=" ".join(unknown + [remarked.unit] * bool(remarked.unit)))
    return remarked


def with_units_of(table: str, column: Column, title: str) -> Column:
    """A column that the user has assigned keeps the units in its own title, unless the assignment states some."""
    if column.shown_unit or column.field == "id":
        return column
    found, _ = _with_words(table, column, words_of(_split_part(title)[0]), is_last=True)
    return _settled(table, replace(found, corner=column.corner)) or found


def _with_words(table: str, column: Column, words: list[str], is_last: bool) -> tuple[Column, list[str]]:
    """Apply qualifiers, and list the words that are none. In brackets, which come last, "min" is minutes."""
    field, things = column.field, THINGS[table].split()
    is_timed = field in (*TIMES, "time_per_distance")
    fillers = [*_FILLERS, *things, *(f"{thing}s" for thing in things), *("time", "delivery") * is_timed]
    fillers += ("spaces", "limit", "capacity") if field == "capacity" else ("delivered",) * (field == "delivery")
    rest, unknown = list(words), []
    while rest:
        word = rest.pop(0)
        unit = "min" if word == "m" and field in TIMES else UNITS.get(word, "")
        is_minutes = word == "min" and is_timed and (is_last or field not in FUZZY or rest[:1] == ["per"])
        if word == "per" and rest:
            per = rest.pop(0)
            column = replace(column, per="round" if per in _EACH_ROUND + things else UNITS.get(per, per))
        elif word in _CORNER_WORDS and not is_minutes and (field in (*FUZZY, "speed") or word.startswith("max")):
            column = replace(column, corner=_CORNER_WORDS[word]) if field in (*FUZZY, "speed") else column
        elif field in COSTS and (word in CURRENCIES or word in MULTIPLES or word == "m"):
            multiple = 1e6 if word == "m" else MULTIPLES.get(word)
            column = replace(column, multiple=multiple) if multiple else replace(column, currency=word)
        elif field in AMOUNTS and word in _MEASURES:
            column = replace(column, measure=_MEASURES[word])
        elif unit and _suits(field, unit) and (not column.unit or column.unit == "orders" or field in TIMES):
            column = replace(column, unit=unit)
        elif field == "capacity" and table == "depots" and word in ("vehicles", "routes", "trucks", "vans"):
            column = replace(column, field="max_routes")
        elif word not in fillers:
            unknown.append(word)
    return column, unknown


def _suits(field: str, unit: str) -> bool:
    if field in AMOUNTS:
        return is_amount(unit)
    if field in TIMES:
        return dimension(unit) == "time" or unit == "hhmm"
    if field in ("time_per_distance", "speed"):
        return dimension(unit) in ("time", "distance")
    return dimension(unit) == "distance" and field in ("x", "y", "max_distance", "distance_cost")


def _settled(table: str, column: Column) -> Column | None:
    """What a cost is per tells which cost it is."""
    if column.field == "speed":
        return replace(column, field="time_per_distance", measure="speed")
    if column.field == "distance_cost" and column.unit and not column.per:
        column = replace(column, unit="", per=column.unit)
    if table == "vehicles" and column.field in COSTS and (column.per or column.field == "cost"):
        if dimension(column.per) == "distance" or column.per == "distance":
            return replace(column, field="distance_cost")
        is_fixed = column.per in ("round", "day", *TIMES_A_YEAR) and column.field != "distance_cost"
        return replace(column, field="fixed_cost") if is_fixed else None
    if column.field == "opening_cost" and is_amount(column.per):
        return replace(column, field="unit_cost", is_rule=True)
    return column


def is_unit_text(cell: Any) -> bool:
    """Whether a cell of a row under the titles holds nothing but a unit."""
    known = {*UNITS, *CURRENCIES, *MULTIPLES, *_FILLERS, *_EACH_ROUND, "per", "percent", "id", "name", "count", "time"}
    return isinstance(cell, str) and set(words_of(cell)) <= known and not squeezed(cell).isdigit()
