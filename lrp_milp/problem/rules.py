"""The operating rules of a crisp problem that are not on times: where a route may go, and what adds up along it."""

from typing import NamedTuple

import numpy as np

from .instance import Instance


class Access(NamedTuple):
    by_kind: np.ndarray  # [node, kind]: whether the kind may serve the customer, or start from the depot
    from_depot: np.ndarray  # [node, depot]; true for every node that is a depot
    barred: np.ndarray | None  # [from, to]

    @property
    def has_ties(self) -> bool:
        return not (self.by_kind.all() and self.from_depot.all())

    def nodes(self, depot: int, kind: int) -> np.ndarray:
        """[node]: where a route from this depot and of this kind may stop."""
        return self.by_kind[:, kind] & self.from_depot[:, depot] & self.by_kind[depot, kind]


class Sums(NamedTuple):
    """Further loads, stops and distance. Each is an amount at every stop plus a rate on the length, within a limit."""

    fields: tuple[str, ...]  # [sum]: the vehicle's field that limits it
    names: tuple[str, ...]
    amounts: np.ndarray  # [period, node, sum]
    per_length: np.ndarray  # [sum]
    limits: np.ndarray  # [kind, sum]


def access_of(instance: Instance) -> Access:
    first, places = len(instance.depots), len(instance.places)
    depot = {each.id: number for number, each in enumerate(instance.depots)}
    kind = {each.id: number for number, each in enumerate(instance.vehicles)}
    by_kind, from_depot = np.ones((places, len(kind)), bool), np.ones((places, first), bool)
    for number, vehicle in enumerate(instance.vehicles):
        _keep_only(by_kind[:first, number], vehicle.depots, depot)
    for node, customer in enumerate(instance.customers, first):
        _keep_only(by_kind[node], customer.vehicles, kind)
        _keep_only(from_depot[node], customer.depots, depot)
    if instance.distance.matrix is None:
        return Access(by_kind, from_depot, None)
    barred = instance.distance.matrix.is_null
    barred[:first, :first] = False
    np.fill_diagonal(barred, False)
    return Access(by_kind, from_depot, barred if barred.any() else None)


def _keep_only(allowed: np.ndarray, names: tuple[str, ...] | None, numbers: dict[str, int]) -> None:
    if names is not None:
        allowed[:] = False
        allowed[[numbers[name] for name in names]] = True


def limited_loads(instance: Instance) -> list[str]:
    """The names that some customer has and some vehicle limits."""
    carried = {name for customer in instance.customers for name in customer.loads}
    return sorted(carried & {name for vehicle in instance.vehicles for name in vehicle.load_limits})


def sums_of(instance: Instance, loads: dict[str, np.ndarray]) -> Sums:
    """`loads` are crisp, by period and node. A sum that no vehicle limits is left out."""
    vehicles, stops = instance.vehicles, np.ones((instance.periods, len(instance.places)))
    stops[:, : len(instance.depots)] = 0
    fields, names = ["load_limits"] * len(loads) + ["max_stops", "max_distance"], [*loads, "stops", "distance"]
    limits = np.array([[*map(v.load_limits.get, loads), v.max_stops, v.max_distance] for v in vehicles], float)
    kept = np.flatnonzero(~np.isnan(limits).all(axis=0))
    return Sums(
        fields=tuple(fields[each] for each in kept),
        names=tuple(names[each] for each in kept),
        amounts=np.stack([*loads.values(), stops, 0 * stops], axis=2)[..., kept],
        per_length=(kept == len(names) - 1) * 1.0,
        limits=np.where(np.isnan(limits), np.inf, limits)[:, kept],
    )
