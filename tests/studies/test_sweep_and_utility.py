import json
import math
from itertools import product

import pytest

import lrp_milp as lrp
from exhaustive import optimum
from support import CASES, random_instance, run_lrp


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
