"""The root of the tree, with first guesses at its duals."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from ..problem.crisp import Tour
from ..problem.errors import Stopped
from .cuts import link
from .location import estimated_location
from .model import first_rows
from .network import ANY, Network
from .node import Node
from .rows import Counts, Row

_OUTLIER = 20  # times the median
_LOCATION_STEPS = 100
_LOCATION_WORK = 150_000_000  # pairs of a visit and a depot, over all steps
_LEAST_LINK = 0.02  # of a visit's mean cost
_LINKS_A_VISIT = 60


def _root(network: Network, tours: list[Tour], floor: float) -> Node:
    p, rows, optional = network.problem, first_rows(network), len(network.optional)
    lower = np.append(p.forced_open, np.zeros(optional))
    upper = np.append(p.forced_open | (p.max_routes > 0), np.ones(optional))
    routes = network.from_tours(tours)
    return Node(rows, routes, lower, upper, dict.fromkeys(network.graphs), np.zeros(len(rows)), floor)


def simplex_root(network: Network, tours: list[Tour], floor: float) -> Node:
    """The duals start from an even split of each known route's cost among its stops."""
    root = _root(network, tours, floor)
    visits, shares = root.routes.visits(network.size), np.zeros((len(network.problem.periods), network.size))
    np.add.at(shares, network.period[root.routes.graphs], visits * (root.routes.costs / visits.sum(axis=1))[:, None])
    root.centre[: shares.size] = shares.T.ravel()
    return root


def rough_root(network: Network, floor: float, nearest: np.ndarray, should_stop: Callable[[], bool]) -> Node:
    """The duals start as those of facility location, with a guess at what each visit adds to a route."""
    p, root, location = network.problem, _root(network, [], floor), estimated_location(network.problem, nearest)
    for _ in islice(location.ascend(), min(_LOCATION_STEPS, 1 + _LOCATION_WORK // (p.visit_count * len(p.depots)))):
        if should_stop():
            raise Stopped
    root.centre[: p.visit_count] = location.prices.T.ravel()
    choice, root.visit_cost = location.choice, _typical(location.prices)
    root.shares = np.pad(choice.opened, (0, len(network.optional)))
    if unit := np.abs(choice.sizes).max():
        # With this row's dual to carry the rents, the others stay on the scale of the routes.
        root.add_rows([Row(plain=tuple(enumerate((choice.sizes / unit).tolist())), lower=choice.need / unit)])
        root.centre[-1] = choice.price * unit
    loads = {(row.period, row.depot, row.counts): number for number, row in enumerate(root.rows) if row.depot != ANY}
    for period, (net, shares) in enumerate(location.fillings(location.prices)):
        sizes = location.on_depot[period] / (location.on_depot[period].max() or 1.0)
        counts = (
            Counts.DELIVERED if p.depot_delivery[period].sum() >= p.depot_pickup[period].sum() else Counts.COLLECTED
        )
        # Room is worth what the best customer who is left out would pay for it. Links take the rest of each gain.
        rents = np.divide(-net * (shares < 1), sizes, out=np.zeros(net.shape), where=sizes > 0).max(axis=1)
        for depot in np.flatnonzero(rents).tolist():
            root.centre[loads[period, depot, counts]] = -rents[depot]
        gains = np.minimum(0.0, net + rents[:, None] * sizes).ravel()
        linked = np.flatnonzero(gains < -_LEAST_LINK * root.visit_cost)
        linked = linked[np.argsort(gains[linked])[: _LINKS_A_VISIT * network.size]]
        root.add_rows([link(period, *divmod(cell, network.size)) for cell in linked.tolist()])
        root.centre[len(root.rows) - len(linked) :] = gains[linked]
    return root


def _typical(prices: np.ndarray) -> float:
    """The mean, without the few prices that a barred arc has made huge."""
    positive = prices[prices > 0]
    return float(np.minimum(positive, _OUTLIER * np.median(positive)).mean()) if len(positive) else 1.0
