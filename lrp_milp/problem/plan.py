"""A plan: routes by name. Everything else about it follows from the instance."""

from pydantic import ConfigDict

from .record import Record
from .values import Count, Id


class Route(Record):
    """One vehicle's trip from a depot. Periods count from 1; the vehicle may be left out if there is one."""

    # A result's routes carry figures too, and any result is a plan.
    model_config = ConfigDict(extra="ignore")

    period: Count = 1
    depot: Id
    vehicle: Id | None = None
    customers: tuple[Id, ...]


class Plan(Record):
    model_config = ConfigDict(extra="ignore")

    routes: tuple[Route, ...]
