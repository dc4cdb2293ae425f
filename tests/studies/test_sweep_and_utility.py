import json
import math
from itertools import product

import pytest

import lrp_milp as lrp
from exhaustive import optimum
from support import CASES, random_instance, run_lrp, small


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("over", ["vehicle_credibility", "depot_credibility", "time_credibility", "alpha"])
def test_cost_never_falls_as_a_level_rises(over, seed):
    instance = lrp.generate(("ghaffarifar", "zarandi")[over != "alpha"], 5, depots=2, seed=seed)
    if over != "alpha":
        instance = instance.replace(vehicles=[instance.vehicles[0].replace(capacity=50, max_duration=260)])
    rows = lrp.sweep(instance, over, [0, 0.5, 0.8, 1]).rows
    assert {row["status"] for row in rows} <= {"optimal", "infeasible"}
    costs = [round(row["objective"], 6) if row["objective"] is not None else math.inf for row in rows]
    assert costs == sorted(costs)


def test_a_sweep_of_vehicle_credibility_names_the_best_level():
    table = lrp.sweep(lrp.generate("nadizadeh", 8, depots=2), "vehicle-credibility", [0.1, 0.6, 1])
    assert table.rows[0]["additional_cost"] > 0 == table.rows[2]["additional_cost"]
    assert table.summary["best"] == min(table.rows, key=lambda row: row["total_cost"])["vehicle_credibility"]


def test_the_command_sweeps_weights_to_csv_and_json(tmp_path):
    flags = "--over", "weights", "--values", "0.01,0.99", "--json", "-o", tmp_path / "sweep.csv"
    caring, thrifty = json.loads(run_lrp("sweep", CASES / "flexible-1.json", *flags).stdout)["rows"]
    assert caring["shortage"] < thrifty["shortage"] and caring["cost"] > thrifty["cost"]
    assert (tmp_path / "sweep.csv").read_text().startswith("weights,status,objective")


@pytest.mark.parametrize("seed", range(6))
def test_stage_two_matches_exhaustive_search(seed):
    """Amounts are whole and tolerances 4, so every alpha that matters is a quarter."""
    base, slack = random_instance(seed, ("pickups",), customers=4), (0, 15, 60)[seed % 3]
    vehicles = [{"id": f"V{k}", "capacity": 9 + 3 * k, "overload_tolerance": 4, "fixed_cost": 8 * k} for k in (0, 1)]
    depots = [depot.replace(capacity=None, max_routes=None) for depot in base.depots[:2]]
    customers = [customer.replace(service_time=0) for customer in base.customers]
    settings = {"alpha": {"V0": 0.25, "V1": 0.25}}
    instance = base.replace(vehicles=vehicles, depots=depots, customers=customers, settings=settings)
    least, options = optimum(instance), []
    for alpha in product((0.25, 0.5, 0.75, 1), repeat=2):
        cost = optimum(instance.with_settings(alpha={"V0": alpha[0], "V1": alpha[1]}))
        if cost <= least + slack + 1e-9:
            options.append((round(sum(alpha) + 1 - (cost - least) / (slack or 1), 9), -cost))
    result = lrp.utility(instance, slack)
    assert result.status == "optimal"
    assert (result.utility, -result.objective) == pytest.approx(max(options))


TWO_SITES = [
    {"id": "D", "x": 0, "y": 0, "opening_cost": 10, "capacity": 10},
    {"id": "E", "x": 5, "y": 0, "opening_cost": 17},
]


def test_a_sweep_over_demand_shows_where_the_depots_change():
    table = lrp.sweep(lrp.Instance(**small(depots=TWO_SITES)), "demand", [1.5, 1, 0.5, 3])
    rows = [(row["demand"], row["objective"], row["opens"], row["closes"]) for row in table.rows]
    assert rows == [(1.5, 21, ["E"], ["D"]), (1, 20, [], []), (0.5, 20, [], []), (3, None, [], [])]
    assert table.summary["changes"] == [{"from": 1, "to": 1.5, "opens": ["E"], "closes": ["D"], "proven": True}]
    assert "From demand 1 to 1.5, the plan opens E, and closes D." in table.notes and "At demand 3" in table.notes[1]


def test_a_sweep_over_the_most_depots_starts_from_the_fewest_that_could_do():
    depots = [{"id": f"D{x}", "x": x, "y": 0, "opening_cost": 1} for x in (3, 5, 40)]
    table = lrp.sweep(lrp.Instance(**small(depots=depots)), "max-depots")
    assert [(row["max_depots"], row["objective"], len(row["opens"])) for row in table.rows] == [
        (1, 5, 0),
        (2, 2, 1),
        (3, 2, 0),
    ]
    with pytest.raises(lrp.InputError, match="whole number"):
        lrp.sweep(lrp.Instance(**small()), "max_depots", [1.5])
