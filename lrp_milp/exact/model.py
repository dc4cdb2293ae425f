"""The rows that the route model starts with."""

import math
from collections.abc import Iterator

import numpy as np

from ..problem.crisp import padded
from ..problem.screening import depot_need, least_depots, least_routes
from .network import Network
from .rows import Row, marking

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
        alone = marking(network, [customer])
        for period in network.problem.periods:
            yield Row(alone, period, plain=skips.get((period, customer), ()), lower=1, upper=1)


def _choose_depots(network: Network) -> Iterator[Row]:
    p, nothing = network.problem, marking(network, [])
    every = tuple((depot, 1.0) for depot in p.depots)
    yield Row(nothing, plain=every, lower=least_depots(p))
    if p.max_depots < len(p.depots):
        yield Row(nothing, plain=every, upper=p.max_depots)
    need = max(depot_need(p, period) for period in p.periods)
    room = np.minimum(padded(padded(p.depot_capacity)), need)
    sizes = np.unique(room[room > 1e-6 * need])[::-1]
    for size in sizes[:: math.ceil(len(sizes) / _MOST_ROUNDINGS) or 1]:
        # Mixed-integer rounding of "the open depots hold the need", in units of one depot's size.
        whole, part = divmod(need / size, 1)
        if part > 1e-3:
            wholes, parts = np.divmod(room / size, 1)
            shares = wholes + np.minimum(1, np.ceil(1e4 * parts / part) / 1e4)
            yield Row(nothing, plain=tuple(enumerate(shares.tolist())), lower=whole + 1)


def _limit_depots(network: Network, period: int) -> Iterator[Row]:
    p, a_route = network.problem, marking(network, [network.size])
    for depot in np.flatnonzero(p.max_routes).tolist():
        for amounts in (p.depot_delivery[period, network.first :], p.depot_pickup[period, network.first :]):
            if amounts.any():
                unit, room = amounts.max(), min(padded(p.depot_capacity[depot]), (1 + 1e-13) * amounts.sum())
                yield Row(np.append(amounts / unit, 0), period, depot, plain=((depot, -room / unit),), upper=0)
        if p.max_routes[depot] < network.size:
            yield Row(a_route, period, depot, plain=((depot, -float(p.max_routes[depot])),), upper=0)


def _count_routes(network: Network, period: int) -> Iterator[Row]:
    p, a_route = network.problem, marking(network, [network.size])
    yield Row(a_route, period, lower=least_routes(p, period))
    for kind in np.flatnonzero((p.count > 0) & (p.count < network.size)).tolist():
        yield Row(a_route, period, kind=kind, upper=p.count[kind])
