"""What the benchmark formats share: places without names, and one kind of vehicle."""

import math
from typing import Any

from .unsupported import needs_rule

Fields = dict[str, Any]
# The published optima of the integer sets need rounding up, although Prodhon's description says truncation.
HUNDREDTHS_ROUNDED_UP = {"scale": 100, "rounding": "ceil"}


def numbered(prefix: str, records: list[Fields]) -> list[Fields]:
    return [{"id": f"{prefix}{number}", **record} for number, record in enumerate(records, 1)]


def classic_document(depots: list[Fields], customers: list[Fields], vehicle: Fields, distance: Fields) -> Fields:
    return {
        "distance": distance,
        "depots": numbered("D", depots),
        "customers": numbered("C", customers),
        "vehicles": numbered("V", [vehicle]),
    }


def _window(place: Fields) -> list[float]:
    return place.get("window", [0.0, math.inf])


def may_wait(depots: list[Fields], customers: list[Fields]) -> bool:
    first = min(_window(depot)[0] for depot in depots)
    return any(_window(customer)[0] > first for customer in customers)


def require_no_late_start(depots: list[Fields], customers: list[Fields], duration: float | None, subject: str) -> None:
    """In research files a duration counts from departure. Ours counts from opening: the same only if no one waits."""
    longest_day = max(closes - opens for opens, closes in map(_window, depots))
    if duration is not None and duration < longest_day and may_wait(depots, customers):
        raise needs_rule("departure", subject)
