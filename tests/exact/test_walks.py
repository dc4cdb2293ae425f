"""The bound at size, alone: with any duals, and with no plan at hand that could refute or cap it."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
import pytest

import lrp_milp as lrp
from exhaustive import optimum
from forcing import rough_claims
from lrp_milp.exact.covers import knapsacks, rounded_cover
from lrp_milp.exact.cuts import last_route_cuts, link
from lrp_milp.exact.duals import Duals
from lrp_milp.exact.grid import grid_for
from lrp_milp.exact.network import Network
from lrp_milp.exact.node import Pricing
from lrp_milp.exact.roots import simplex_root
from lrp_milp.exact.rows import Counts, Row, RowTable
from lrp_milp.exact.solution import Solution
from lrp_milp.exact.tuning import Tuning
from lrp_milp.exact.walks import Reach, WalkPricer
from lrp_milp.problem.crisp import Tour
from lrp_milp.problem.reduction import reduce
from lrp_milp.problem.screening import least_routes
from support import FIELDS, random_instance, ruled_instance

SPARSE = Tuning(near=1, least_cell=2, groups=1, most_walk_labels=50_000)


@cache
def solved(seed, draw=random_instance):
    instance = draw(seed, fields=FIELDS, customers=4)
    return instance, optimum(instance)


def random_duals(problem, rng, level=40.0):
    """On the first rows, some links and some capacity cuts."""
    network = Network(problem, 0)
    node = simplex_root(network, [], 0.0)
    for period in problem.periods:
        pairs = product(problem.depots, range(network.size))
        node.add_rows([link(period, *pair) for pair in pairs if rng.random() < 0.3])
        for _ in range(3):
            members = np.sort(rng.permutation(network.size)[: rng.integers(2, network.size + 1)])
            need = least_routes(problem, period, network.first + members)
            node.add_rows([Row(tuple(members.tolist()), period, counts=Counts.ENTRIES, lower=need, is_cut=True)])
    table = RowTable(network, node.rows)
    values = rng.uniform(0, level / 4, len(node.rows)) * (rng.random(len(node.rows)) < 0.5)
    values[table.lower == -math.inf] *= -1
    values[: problem.visit_count] = rng.uniform(-0.1, 1, problem.visit_count) * level
    return Duals(table, node, values)


def rated(duals, tuning, reach=Reach.ALL):
    pricer = WalkPricer(duals.network, None, np.zeros(1, np.int64), tuning)
    pricer.is_alone = bool
    return pricer.price(duals, reach, duals.node.routes, 0.0, {})


def reduced_costs(duals, routes):
    return routes.costs - duals.table.cells(routes) @ duals.values


@pytest.mark.parametrize("draw", [random_instance, ruled_instance])
@pytest.mark.parametrize("seed", range(30))
def test_random_duals_give_shares_that_no_route_undercuts_and_a_true_bound(seed, draw):
    (instance, best), rng = solved(seed, draw), np.random.default_rng(seed)
    p = reduce(instance)
    orders = [order for size in range(1, 5) for order in permutations(p.customers, size)]
    places = product(p.periods, np.flatnonzero(p.max_routes), np.flatnonzero(p.count), orders)
    tours = [tour for tour in map(Tour._make, places) if p.tour_fits(tour)]
    for levels, level, pricing in product((2, 9, 1000), (10.0, 25.0, 60.0), (Pricing.WALKS, Pricing.MEMORIES)):
        duals = random_duals(p, rng, level)
        duals.node.pricing = pricing
        shares = rated(duals, replace(SPARSE, most_levels=levels)).shares
        charged = [shares[t.period, t.depot, np.array(t.stops) - len(p.depots)].sum() for t in tours]
        assert (charged <= reduced_costs(duals, duals.network.from_tours(tours)) + 1e-9)[np.less(charged, 0)].all()
        assert (reduced_costs(duals, duals.network.from_tours(tours))[np.equal(charged, 0)] >= -1e-9).all()
        assert duals.bound_by_visits(shares) <= best


@pytest.mark.parametrize("seed", range(30))
def test_a_rough_tree_claims_nothing_false_wherever_it_stops(seed):
    instance, best = solved(seed)
    assert max(rough_claims(instance, seed)) <= best * (1 + 1e-9)
    assert max(rough_claims(instance, seed + 1, looks=30 + seed)) <= best * (1 + 1e-9)


def test_a_rough_start_without_any_route_proves_the_cost_of_serving_nobody():
    instance = random_instance(1482, customers=2)
    assert not Network(reduce(instance), 0).graphs
    assert max(rough_claims(instance, 1482)) == pytest.approx(33 + 26)


@pytest.mark.parametrize("seed", range(6))
def test_cells_and_groups_change_no_share(seed):
    """Beside a pass that tries every arc for each depot alone. Odd seeds have a matrix with no geometry."""
    rng, instance = np.random.default_rng(seed), lrp.generate("nadizadeh", 50, depots=9, seed=seed)
    if seed % 2:
        instance = instance.replace(distance={"matrix": rng.uniform(1, 100, (59, 59)).tolist()})
    duals = random_duals(reduce(instance), rng, level=14.0)
    plain = rated(duals, Tuning(near=50, groups=9), Reach.NEAR)
    assert 0 < np.count_nonzero(plain.shares) and (reduced_costs(duals, plain.routes) < 0).all()
    assert rated(duals, Tuning(near=1, least_cell=4, groups=2)).shares == pytest.approx(plain.shares)


def least_rates(duals, graph, amounts, capacity):
    """For each customer, the least reduced cost for a unit of load of a true route through it, over all subsets."""
    cost, size = duals.forward(graph).cost, len(amounts)
    members = np.arange(2**size)[:, None] >> np.arange(size) & 1
    ending = np.full(members.shape, np.inf)
    ending[2 ** np.arange(size), np.arange(size)] = cost[:-1, -1]
    for subset in range(1, 2**size):
        out = np.flatnonzero(members[subset] == 0)
        ending[subset + 2**out, out] = (ending[subset] + cost[out, :-1]).min(axis=1)
    loads = members[1:] @ amounts
    rates = np.where(loads <= capacity, (ending[1:] + cost[-1, :-1]).min(axis=1) / loads, 0)
    return np.minimum(0, (rates[:, None] * members[1:]).min(axis=0))


@pytest.mark.parametrize("seed", range(12))
def test_with_a_full_memory_walks_are_true_routes(seed):
    """At 12 customers fronts overflow and are merged, which may only lower a share. Odd seeds are asymmetric."""
    rng, size = np.random.default_rng(seed), 7 if seed < 8 else 12
    amounts, instance = rng.integers(1, 5, size), lrp.generate("nadizadeh", size, depots=2, seed=seed)
    customers = [each.replace(delivery=int(amount)) for each, amount in zip(instance.customers, amounts, strict=True)]
    capacity = int(0.7 * amounts.sum())
    instance = instance.replace(customers=customers, vehicles=[instance.vehicles[0].replace(capacity=capacity)])
    if seed % 2:
        instance = instance.replace(distance={"matrix": rng.uniform(1, 100, (size + 2, size + 2)).tolist()})
    duals = random_duals(reduce(instance), rng, level=90.0)
    duals.node.pricing = Pricing.MEMORIES
    pricer = WalkPricer(duals.network, None, np.zeros(1, np.int64), replace(SPARSE, first_memory=0))
    pricer.is_alone, grid = bool, pricer.grids[0, 0]
    true = np.array([least_rates(duals, graph, *grid) * grid.steps for graph in range(2)])
    every_pair = [[one, other, one, size] for one, other in permutations(range(size), 2)]
    pricer.neighbourhoods.grow(duals.network.routes(np.zeros(len(every_pair), int), np.array(every_pair, np.int16)))
    routes, (shares,) = pricer.price(duals, Reach.ALL, duals.node.routes, 0.0, {})
    assert true.any() and (shares <= true + 1e-9).all() and (reduced_costs(duals, routes) < 0).all()
    assert size > 7 or shares == pytest.approx(true)


def test_a_depot_with_room_for_a_route_and_a_third_needs_two_routes():
    instance = lrp.generate("nadizadeh", 4, depots=1)
    p = reduce(
        instance.replace(
            customers=[each.replace(delivery=100) for each in instance.customers],
            depots=[instance.depots[0].replace(capacity=400)],
            vehicles=[instance.vehicles[0].replace(capacity=300)],
        )
    )
    network = Network(p, 0)
    full = network.from_tours([Tour(0, 0, 0, stops) for stops in combinations(p.customers, 3)])
    (cut,) = last_route_cuts(Solution(network, np.ones(1), full, np.full(4, 1 / 3)), 0)
    table = RowTable(network, [cut])
    for plan in ([(1, 2, 3), (4,)], [(1, 2), (3, 4)], [(1, 2, 3)]):
        routes = network.from_tours([Tour(0, 0, 0, stops) for stops in plan])
        assert -1e-6 < table.cells(routes).sum() + table.plain.sum() <= 0


@pytest.mark.parametrize("seed", range(20))
def test_every_set_that_fits_a_vehicle_fits_its_grid(seed):
    p = reduce(random_instance(seed, FIELDS, customers=7))
    for period, kind, levels in product(p.periods, p.kinds, (1, 5, 30, 400)):
        grid = grid_for(p, period, kind, levels)
        for members in (list(each) for size in range(1, 8) for each in combinations(range(7), size)):
            loads = (amounts[period, len(p.depots) :][members].sum() for amounts in (p.delivery, p.pickup))
            assert max(loads) > p.capacity[kind] or grid.steps[members].sum() <= grid.capacity


def test_whole_amounts_lose_nothing_on_the_grid():
    instance = lrp.generate("nadizadeh", 6)
    customers = [each.replace(delivery=10 * n) for n, each in enumerate(instance.customers, 3)]
    instance = instance.replace(customers=customers, vehicles=[instance.vehicles[0].replace(capacity=170)])
    grid = grid_for(reduce(instance), 0, 0, 100)
    assert (grid.steps.tolist(), grid.capacity) == ([3, 4, 5, 6, 7, 8], 17)


@pytest.mark.parametrize("seed", range(10))
def test_a_rounded_cover_keeps_every_set_of_depots_with_enough_room(seed):
    rng = np.random.default_rng(seed)
    room = rng.integers(1, 20, 7) * rng.choice([1, 0.1, 1 / 3])
    sets = np.array(list(product((0, 1), repeat=7)))
    for _ in range(200):
        need = rng.choice(sets[1:] @ room) - rng.choice([0, 0.01, 0.5])
        shares, side = rounded_cover(room, need, rng.choice(room) / rng.choice([1, 2, 4]), rng.random(7) < 0.4)
        assert (sets[sets @ room >= need] @ shares >= side - 1e-9).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_depots_of_the_best_plan_meet_every_knapsack(seed):
    instance = solved(seed)[0]
    result = lrp.solve(instance, "search", iterations=300)
    opened = np.isin([depot.id for depot in instance.depots], result.open_depots)
    assert all(room[opened].sum() >= need or result.objective is None for room, need in knapsacks(reduce(instance)))
