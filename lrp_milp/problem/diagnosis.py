"""Why an instance has no plan, and what would give it one."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from .instance import Instance
from .plan import Plan
from .record import Record
from .variants import with_sites

NEW_SITE = "site"


class Conflict(Record):
    """Proven: these customers cannot all be served under these limits, whatever becomes of the others."""

    customers: tuple[str, ...]
    limits: tuple[str, ...]  # such as vehicles.count
    is_minimal: bool  # it is shown that each of them is needed for that


class Edit(Record):
    """A field's new value. A setting has no id. The field "site" adds a depot at a customer's place."""

    table: str
    id: str | None = None
    field: str
    value: Any


class Remedy(Plan):
    """A change to the instance, with the routes and the cost of a plan that has passed the checker after it."""

    change: str
    edits: tuple[Edit, ...]
    objective: float
    is_least: bool | None  # whether one step less is proven to be too little; null if it has no size

    def apply(self, instance: Instance) -> Instance:
        return edited(instance, self.edits)


def edited(instance: Instance, edits: Iterable[Edit]) -> Instance:
    changes: dict[str, dict[str | None, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for edit in edits:
        if edit.field == NEW_SITE:
            instance = with_sites(instance, [str(edit.id)], edit.value, keeps_depots=True)
        else:
            changes[edit.table][edit.id][edit.field] = edit.value
    settings = instance.settings.replace(**changes.pop("settings", {}).get(None, {}))
    tables = {
        table: [each.replace(**own[each.id]) if each.id in own else each for each in getattr(instance, table)]
        for table, own in changes.items()
    }
    return instance.replace(settings=settings, **tables)
