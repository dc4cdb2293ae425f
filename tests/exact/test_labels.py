"""Pricing, arc removal and listing at random duals, beside a scan of every route."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import lrp_milp as lrp
from lrp_milp.exact.branching import route_splits
from lrp_milp.exact.duals import Duals
from lrp_milp.exact.listing import Lister
from lrp_milp.exact.network import Network
from lrp_milp.exact.pricing import EXACT, Pricer, Wish
from lrp_milp.exact.roots import simplex_root
from lrp_milp.exact.rows import Counts, Row, RowTable
from lrp_milp.exact.solution import Solution
from lrp_milp.exact.subset_cuts import subset_cuts
from lrp_milp.exact.tuning import Tuning
from lrp_milp.problem.crisp import Tour
from lrp_milp.problem.reduction import reduce
from support import random_instance, ruled_instance

SIZE = 6


def some(rng, among, least=1):
    return tuple(np.sort(rng.permutation(among)[: rng.integers(least, among + 1)]).tolist())


def rows_of_every_kind(p, period, rng):
    for depot in p.depots:
        divisor = rng.uniform(3, 25)
        stair = divisor, rng.uniform(0, 0.99) * divisor
        yield Row((SIZE,), period, depot, counts=Counts.STAIRS, stair=stair, upper=3, is_cut=True)
        yield Row(
            some(rng, SIZE, 2), period, counts=Counts.ENTRIES, spared=some(rng, len(p.depots)), lower=1, is_cut=True
        )
    yield Row(some(rng, SIZE, 2), period, counts=Counts.ENTRIES, upper=2)
    for sixths in ((3, 3, 3), (4, 2, 2, 2), (2, 4, 2, 4, 2), (3, 3, 3, 3, 3)) * 8:
        edges = np.array(list(combinations(range(SIZE), 2)))
        members, memory = rng.permutation(SIZE)[: len(sixths)].tolist(), edges[rng.random(len(edges)) < 0.6]
        row = Row(tuple(members), period, counts=Counts.SUBSET, upper=sum(sixths) // 6, sixths=sixths, is_cut=True)
        yield replace(row, memory=memory) if rng.random() < 0.8 else row


def setting(seed, instance, remembered=SIZE):
    """Labels that remember every customer make true routes only. The middles lie anywhere."""
    p, rng = reduce(instance), np.random.default_rng(seed)
    network = Network(p, remembered)
    node = simplex_root(network, [], 0.0)
    node.lower[: network.first] = 1
    node.add_rows([row for period in p.periods for row in rows_of_every_kind(p, period, rng)])
    table = RowTable(network, node.rows)
    values = rng.uniform(0, 8, len(node.rows)) * np.where(table.lower == -math.inf, -1, 1)
    values[table.counts == Counts.SUBSET] /= 6
    values[: p.visit_count] = rng.uniform(0, 30 if remembered else 400, p.visit_count)
    pricer = Pricer(network, None, replace(Tuning(most_labels=30_000), time_ruled=(0, math.inf)[seed % 2]))
    pricer.is_alone = bool
    for graph in () if network.either_way else network.graphs:
        for _ in range(rng.integers(6)):
            pricer.middles.balance(graph, *((1, 99) if seed // 2 % 2 else (99, 1)))
    orders = [order for size in range(1, SIZE + 1) for order in permutations(p.customers, size)]
    if not remembered:
        walks = (walk for size in range(1, 5) for walk in product(p.customers, repeat=size))
        orders = [walk for walk in walks if all(one != other for one, other in pairwise(walk))]
    places = product(p.periods, np.flatnonzero(p.max_routes), np.flatnonzero(p.count), orders)
    routes = network.from_tours([tour for tour in map(Tour._make, places) if p.tour_fits(tour)])
    return pricer, Duals(table, node, values), routes, routes.costs - table.cells(routes) @ values


@pytest.mark.parametrize("draw", [random_instance, ruled_instance])
@pytest.mark.parametrize("seed", range(16))
def test_exact_pricing_finds_the_least_reduced_cost_of_each_graph(seed, draw):
    pricer, duals, routes, reduced = setting(seed, draw(seed, customers=SIZE))
    assert pricer.reduced_costs(duals, routes) == pytest.approx(reduced)
    found, costs, least, _ = pricer.price(duals, EXACT, Wish(seed % 3.0, 50), list(duals.node.arcs))
    assert costs == pytest.approx(pricer.reduced_costs(duals, found))
    assert least == pytest.approx({graph: reduced[routes.graphs == graph].min(initial=0) for graph in duals.node.arcs})
    assert found.are_in(routes).all()


@pytest.mark.parametrize("seed", range(12))
def test_bars_drop_no_cheapest_walk(seed):
    """Without memories every label is a bar. A vehicle holds four of these customers at most."""
    style, rng = ("nadizadeh", "zarandi", "fazlollahtabar")[seed % 3], np.random.default_rng(seed)
    instance, customers = lrp.generate(style, SIZE, depots=2, vehicles=1, seed=seed), []
    for each in instance.customers:
        delivery, pickup = rng.permutation([rng.uniform(21, 28), rng.uniform(12, 20)]).tolist()
        amounts = (
            {"delivery": delivery + 9, "pickup": pickup + 9} if seed % 3 == 2 else {"delivery": rng.uniform(21, 28)}
        )
        customers.append(each.replace(**amounts))
    instance = instance.replace(customers=customers, vehicles=[instance.vehicles[0].replace(capacity=100)])
    pricer, duals, walks, reduced = setting(seed, instance, remembered=0)
    least = pricer.price(duals, EXACT, Wish(1e4, 50), list(duals.node.arcs)).least
    assert least == pytest.approx({graph: reduced[walks.graphs == graph].min(initial=0) for graph in duals.node.arcs})
    assert min(least.values()) < 0


@pytest.mark.parametrize("draw", [random_instance, ruled_instance])
@pytest.mark.parametrize("seed", range(24, 40))
def test_every_route_within_the_gap_keeps_its_arcs_and_has_a_listed_equal(seed, draw):
    pricer, duals, routes, reduced = setting(seed, draw(seed, customers=SIZE))
    gap = np.quantile(np.append(reduced, 0.0), 0.2) + 1e-6
    wanted = routes[reduced < gap]
    by_labels, _ = Lister(pricer, duals, gap, 30_000, 0).run(wants_pool=False)
    by_short_lists, no_pool = Lister(pricer, duals, gap, 30_000, 100_000).run(wants_pool=False)
    by_the_pool, pool = Lister(pricer, duals, gap, 30_000, 100_000).run(wants_pool=True)

    def left_by(arcs, routes):
        duals.node.arcs = arcs
        return routes[pricer.reduced_costs(duals, routes) < gap]

    assert not no_pool
    assert len(left_by(by_labels, wanted)) == len(wanted)
    assert len(left_by(by_the_pool, pool)) == len(pool)
    branched = [row.counts is Counts.ENTRIES and not row.is_cut for row in duals.node.rows]

    def cheapest(routes):
        entries, best = duals.table.cells(routes).toarray()[:, branched].tolist(), {}
        for graph, stops, counts, cost in zip(routes.graphs, routes.stops(), entries, routes.costs, strict=True):
            key = graph, frozenset(stops), *counts
            best[key] = min(cost, best.get(key, math.inf))
        return best

    # If an order that is no dearer lies beyond the gap, then no better plan has either.
    listed, kept, beyond = map(cheapest, (pool, left_by(by_short_lists, wanted), routes[reduced >= gap]))
    for key, cost in cheapest(wanted).items():
        assert beyond.get(key, math.inf) < cost + 1e-9 or (listed[key], kept[key]) == pytest.approx((cost, cost))


def test_subset_cuts_are_violated_within_their_memory_and_keep_every_partition():
    network = Network(reduce(lrp.generate("nadizadeh", 9, depots=1)), 0)
    rng, multipliers = np.random.default_rng(0), set()

    def routes(orders):
        return network.from_tours([Tour(0, 0, 0, tuple(order.tolist())) for order in orders])

    for _ in range(20):
        mixture = routes([1 + rng.permutation(9)[: rng.integers(2, 6)] for _ in range(9)])
        shares = np.full(9, 1.3 / mixture.visits(9).sum(axis=0).max())
        cuts = subset_cuts(Solution(network, np.ones(1), mixture, shares), 0, 50, [])
        table = RowTable(network, cuts)
        assert (shares @ table.cells(mixture) > table.upper + 0.02).all()
        for parts in range(1, 6):
            assert (table.cells(routes(np.array_split(1 + rng.permutation(9), parts))).sum(axis=0) <= table.upper).all()
        multipliers |= {tuple(sorted(cut.sixths)) for cut in cuts}
    assert multipliers >= {(3, 3, 3), (2, 2, 2, 4), (3, 3, 3, 3, 3)}


def test_each_split_is_on_a_sum_that_its_row_finds_fractional():
    network, rng = Network(reduce(lrp.generate("fazlollahtabar", 12, depots=3)), 0), np.random.default_rng(0)
    tours = [Tour(0, *rng.integers(3, size=2), tuple(3 + rng.permutation(12)[:4])) for _ in range(9)]
    solution = Solution(network, np.ones(3), network.from_tours(tours), rng.random(9))
    rows, values = zip(*route_splits(solution, Tuning()), strict=True)
    assert solution.shares @ RowTable(network, rows).cells(solution.routes) == pytest.approx(values)
    assert {bool(row.spared) for row in rows if len(row.nodes) > 2} == {False, True}
