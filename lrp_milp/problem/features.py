"""Which optional fields a problem really uses, so that a method that cannot handle one can refuse it by name."""

from collections.abc import Iterable

import numpy as np

from .crisp import CrispProblem

# `flow`, the search and the route model take them all. Optimism is no such field: it only moves the levels.
OPERATING_RULES = (
    *("flexible departure", "open routes (returns)", "vehicles' depots", "customers' depots", "customers' vehicles"),
    *("max_distance", "max_stops", "load_limits", "barred arcs", "unit_cost"),
)


def used_among(p: CrispProblem, fields: Iterable[str]) -> list[str]:
    """Pickups count only beside deliveries: alone, they load a vehicle just as deliveries do."""
    depots = len(p.depots)
    uses = {
        "pickup": p.delivery.any() and p.pickup.any(),
        "customer window": p.is_timed and (p.opens[depots:].any() or np.isfinite(p.closes[depots:]).any()),
        "depot window": np.isfinite(p.closes[:depots]).any(),
        "max_duration": np.isfinite(p.max_duration).any(),
        "periods": len(p.periods) > 1,
        "shortage_cost": not p.required[:, depots:].all(),
        "flexible departure": np.isfinite(p.shift).any(),
        "open routes (returns)": not p.returns.all(),
        "vehicles' depots": not p.access.by_kind[:depots].all(),
        "customers' depots": not p.access.from_depot.all(),
        "customers' vehicles": not p.access.by_kind[depots:].all(),
        **{field: field in p.sums.fields for field in ("max_distance", "max_stops", "load_limits")},
        "barred arcs": p.access.barred is not None,
        "unit_cost": p.unit_cost.any(),
    }
    return [field for field in fields if uses[field]]
