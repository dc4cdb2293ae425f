import math

import highspy
import pytest

import lrp_milp as lrp
from exhaustive import optimum
from lrp_milp.models.catalogue import FORMULATIONS, able_to_express
from lrp_milp.models.export import write_model
from lrp_milp.problem.reduction import reduce
from support import OPTIMA, assert_proves, case, random_instance, small

FAMILIES = {
    "chance": ("plain", "fuzzy-amounts"),
    "vehicle-flow": ("pickups", "durations"),
    "time-windows": ("windows",),
    "flexible": ("flexible",),
}
OWN_FIELDS = {
    "flow": ("pickups", "windows", "durations", "periods", "shortages"),
    "chance": (),
    "vehicle-flow": ("pickups", "durations"),
    "time-windows": ("windows", "durations"),
    "flexible": ("durations", "periods", "shortages"),
}


@pytest.mark.parametrize("formulation", FAMILIES)
def test_each_formulation_expresses_its_families_and_proves_one(formulation):
    names = [f"{family}-{number}" for family in FAMILIES[formulation] for number in (1, 2, 3)]
    assert all(formulation in able_to_express(reduce(case(name))) for name in names)
    assert_proves(lrp.solve(case(names[0]), "milp", formulation=formulation, time_limit=600), OPTIMA[names[0]])


@pytest.mark.parametrize("seed", range(100, 106))
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_formulations_agree_with_exhaustive_search_cold_and_warm(formulation, seed):
    instance = random_instance(seed, ("fuzzy", "fleet", "matrix", "what-if", *OWN_FIELDS[formulation]), customers=4)
    best, rough = optimum(instance), lrp.solve(instance, "search", iterations=1)
    for strengthen in (True, False):
        options = {"formulation": formulation, "strengthen": strengthen}
        assert_proves(lrp.solve(instance, "milp", **options), best)
        if rough.routes:
            warm = lrp.solve(instance, "milp", start=rough, **options)
            assert_proves(warm, best)
            assert warm.warm_start_accepted is not False
        for method in ("lp", "left-bound")[: 1 + strengthen]:
            bound = lrp.bound(instance, method, **options)
            assert math.isinf(best) if bound.status == "infeasible" else bound.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_unlimited_fleet_may_need_a_vehicle_for_each_customer(formulation):
    far_apart = [[0 if i == j else 1 if 0 in (i, j) else 99 for i in range(5)] for j in range(5)]
    customers = [{"id": name, "delivery": 1} for name in "ABCE"]
    instance = lrp.Instance(**small(customers=customers, distance={"matrix": far_apart}))
    assert_proves(lrp.solve(instance, "milp", formulation=formulation), 18)


def test_a_refusal_names_the_field_and_a_formulation_that_can():
    with pytest.raises(lrp.InputError, match=r"chance cannot express .*pickup.* Use flow or vehicle-flow"):
        lrp.solve(case("pickups-1"), formulation="chance")


@pytest.mark.parametrize("solver", ["cbc", "appsi_highs"])
@pytest.mark.parametrize("name", ["plain-1", "windows-1", "no-packing-1"])
def test_other_solvers_agree(name, solver):
    assert_proves(lrp.solve(case(name), "milp", solver=solver), OPTIMA[name])
    assert_proves(lrp.solve(case(name), solver=solver), OPTIMA[name])


def test_cbc_keeps_the_optima_that_its_own_cuts_remove():
    for instance, best in ((case("one-way-3"), OPTIMA["one-way-3"]), (random_instance(125, customers=5), 253)):
        assert_proves(lrp.solve(instance, "milp", strengthen=False, solver="cbc"), best)


@pytest.mark.parametrize("seed", range(200, 210))
@pytest.mark.parametrize("strengthen", [True, False])
def test_cbc_agrees_with_exhaustive_search(strengthen, seed):
    instance = random_instance(seed, customers=4)
    assert_proves(lrp.solve(instance, "milp", strengthen=strengthen, solver="cbc"), optimum(instance))


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(lrp.InputError, match=r"glpk is not installed\. To install it: conda"):
        lrp.solve(case("plain-1"), solver="glpk")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_readable_names_and_the_same_optimum(suffix, tmp_path):
    document = small()
    document["customers"][0]["id"], document["customers"][1]["id"] = "Mill Lane", "Mill-Lane"
    write_model(lrp.build_model(lrp.Instance(**document)), path := tmp_path / f"model.{suffix}")
    assert "x(D,Mill_Lane,van,1)" in path.read_text()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(20)
