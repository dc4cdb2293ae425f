"""The rows that the route model starts with."""

import math
from collections.abc import Iterator

import numpy as np

from ..problem.crisp import padded
from ..problem.screening import depot_need, least_depots, least_routes
from .covers import rounded_cover
from .network import Network
from .rows import Counts, Row

_MOST_ROUNDINGS = 8


def first_rows(network: Network) -> list[Row]:
    rows = [*_visit_each_customer(network), *_choose_depots(network)]
    for period in network.problem.periods:
        rows += [*_limit_depots(network, period), *_count_routes(network, period)]
    return rows


def _visit_each_customer(network: Network) -> Iterator[Row]:
    """Exactly once: where a detour can be a short cut, covering rows would give a weaker model."""
    skips = {tuple(visit): ((index, 1.0),) for index, visit in enumerate(network.optional.tolist(), network.first)}
    for customer in range(network.size):
        for period in network.problem.periods:
            yield Row((customer,), period, plain=skips.get((period, customer), ()), lower=1, upper=1)


def _choose_depots(network: Network) -> Iterator[Row]:
    p = network.problem
    every = tuple((depot, 1.0) for depot in p.depots)
    yield Row(plain=every, lower=least_depots(p))
    if p.max_depots < len(p.depots):
        yield Row(plain=every, upper=p.max_depots)
    need = max(depot_need(p, period) for period in p.periods)
    room = np.minimum(padded(padded(p.depot_capacity)), need)
    sizes = np.unique(room[room > 1e-6 * need])[::-1]
    for size in sizes[:: math.ceil(len(sizes) / _MOST_ROUNDINGS) or 1]:
        shares, side = rounded_cover(room, need, size, np.zeros(len(room), bool))
        if side:
            yield Row(plain=tuple(enumerate(shares.tolist())), lower=side)


def _limit_depots(network: Network, period: int) -> Iterator[Row]:
    p, a_route = network.problem, (network.size,)
    loads = {Counts.DELIVERED: p.depot_delivery[period], Counts.COLLECTED: p.depot_pickup[period]}
    for depot in np.flatnonzero(p.max_routes).tolist():
        for counts, amounts in loads.items():
            if amounts.any():
                unit, room = amounts.max(), min(padded(p.depot_capacity[depot]), (1 + 1e-13) * amounts.sum())
                yield Row(a_route, period, depot, counts=counts, plain=((depot, -room / unit),), upper=0)
        if p.max_routes[depot] < network.size:
            yield Row(a_route, period, depot, plain=((depot, -float(p.max_routes[depot])),), upper=0)


def _count_routes(network: Network, period: int) -> Iterator[Row]:
    p, a_route = network.problem, (network.size,)
    yield Row(a_route, period, lower=least_routes(p, period))
    for kind in np.flatnonzero((p.count > 0) & (p.count < network.size)).tolist():
        yield Row(a_route, period, kind=kind, upper=p.count[kind])
