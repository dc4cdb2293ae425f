"""Files of the kinds that people bring, each with its right answer. Those on numbers are in solving/test_numbers.py."""

import json
import math

import pytest

import lrp_milp as lrp
from support import INPUTS, read_with_notices, run_lrp

# The file, its optimum, and words that its notices must hold.
SOLVED = [
    ("rows-out-of-order.vrp", 204),
    ("real-coordinates.vrp", 1, "nearest whole number", "--rounding"),
    ("upper-row.vrp", 12),
    ("wrapped-matrix.vrp", 12),
    ("att.vrp", 32),
    ("scale.vrp", 28),
    ("prizes.vrp", 70),
    ("pickup-delivery.vrpspd", 12),
    ("cordeau-mdvrp.txt", 180),
    ("total-vehicles", 374.59, "as totals: row 4"),
    ("total-latlon", 1414.65, "as totals: row 5"),
    ("merged.xlsx", 204.14, "merged", "D2:D4"),
    ("hidden.xlsx", 103.31, "hidden row 3"),
    ("settings-old", 133.59, '"default"'),
    ("settings-column-order", 2701.51),
    ("settings-force2", 225.84),
    ("window-0800", 125.84),
    ("midnight", 125.84),
    ("overnight", 20, "next day"),
    ("after-midnight", 40, "next day"),
    ("dated-windows", 20),
    ("tonnes-vs-kg", math.inf),
    ("cost-per-mile", 125.69),
    ("hours-no-windows", 125.84),
    ("time-per-distance-kmh", 125.84),
    ("distances-header-case", 1414.59),
    ("distances-id-last", 1414.59),
    ("nbsp-id", 112),
    ("matrix-long", 12),
    ("late-start", math.inf),
    ("no-id-column", 1414.65, "ids were made up"),
    ("swapped-depot", 15389.28, "about 7,700 km from every customer", "swapped"),
    ("gbk", 1414.65, "--encoding"),
    ("stores-clean.xlsx", 3300.06),
    ("open-routes.vrp", 20),
    ("late-start.vrp", 20),
    ("vehicles-depot.vrp", 180),
    ("matrix-null.json", 12),
    ("matrix-inf", 12),
    ("depot-fleet-by-type", 180),
    ("max-distance", 140),
    ("weight-volume", 60),
]
REFUSED = [
    ("barreto", "--capacity"),
    ("periodic-lrp.dat", "periodic .* not supported"),
    ("error-id.xlsx", 'row 2, column "id": holds the error #N/A'),
    ("settings-no-value-column", "settings.csv.* one of their values"),
    ("stores.xlsx", '"Rent per year".*--working-days'),
]


@pytest.mark.parametrize("row", SOLVED, ids=[row[0] for row in SOLVED])
def test_the_right_optimum_with_the_right_notices(row):
    name, cost, *words = row
    instance, notices = read_with_notices(INPUTS / name)
    result = lrp.solve(instance)
    assert result.status == ("infeasible" if math.isinf(cost) else "optimal")
    assert (result.objective or math.inf) == pytest.approx(cost, abs=0.0051)
    assert all(each in notices for each in words) and list(result.notes) == notices.splitlines()


@pytest.mark.parametrize(("name", "message"), REFUSED)
def test_a_refusal_names_the_way_out(name, message):
    with pytest.raises(lrp.InputError, match=message):
        lrp.read(INPUTS / name)


def test_what_the_cost_alone_would_not_show():
    def read(name, **options):
        return lrp.read(INPUTS / name, **options)

    def routes(name):
        return [(route.vehicle, route.customers) for route in lrp.solve(read(name)).routes]

    assert routes("pickup-delivery.vrpspd") == [("V1", ("C2", "C1"))]
    for name in ("matrix-null.json", "matrix-inf"):
        assert routes(name) == [("van", ("B", "A"))]
        [fault] = lrp.check(read(name), {"routes": [{"depot": "Yard", "customers": ["A", "B"]}]}).violations
        assert fault.message == 'route 1: the arc from "A" to "B" is barred'
    assert [vehicle for vehicle, _ in routes("total-vehicles")] == ["rigid"]
    assert len(routes("time-per-distance-kmh")) == 1
    assert read("time-per-distance-kmh").vehicles[0].travel_time.per_distance.a == 1.2
    assert read("window-0800").customers[0].window == (480, 750)
    assert read("midnight").customers[0].window == (360, 1440)
    assert read("after-midnight").customers[1].window == (1500, 1620)
    assert read("dated-windows").customers[0].window == (480, 600)
    assert read("scale.vrp").customers[0].window == (0, 6000)
    assert read("settings-old").distance.scale == read("settings-column-order").distance.scale == 1.3
    assert read("settings-force2").settings.force_open == ("Y", "Z")
    assert read("gbk", encoding="gbk").customers[0].id.startswith("蒋澈")
    assert lrp.solve(read("real-coordinates.vrp", rounding="none")).objective == pytest.approx(1.2)
    assert lrp.solve(read("barreto", capacity=10)).objective == 22
    assert "4000" in lrp.solve(read("tonnes-vs-kg")).reason
    assert all(time in lrp.solve(read("late-start")).reason for time in ("06:00", "16:00", "8 h", "departure"))


def test_the_store_list_unedited_from_inspection_to_page(tmp_path):
    flags = [INPUTS / "stores.xlsx", "--working-days", 260, "--distance-scale", 1.3, "--max-depots", 2]
    asked = run_lrp("solve", INPUTS / "stores.xlsx", "--json")
    assert (asked.returncode, asked.stdout) == (2, "") and "--working-days" in asked.stderr

    seen = json.loads(run_lrp("inspect", *flags, "--json").stdout)
    used = {part["name"]: (part["field"], part["unit"]) for part in seen["used"]}
    assert used["Weekly pallets"] == ("delivery", "pallets per week") and used["Store name"] == ("id", "")
    assert used["Max shift hours"] == ("max_duration", "h")
    assert {part["name"] for part in seen["left_out"]} == {"Store No", "Notes", "22"}
    assert (seen["totals"]["vehicle_room"], seen["totals"]["depot_room"]) == (6 * 16 + 3 * 26, 200)
    assert "Speed km/h" in run_lrp("inspect", *flags).stdout

    result = json.loads(run_lrp("solve", *flags, "--json", "-o", tmp_path / "page.html").stdout)
    assert (result["status"], round(result["objective"], 2)) == ("optimal", 3300.52)
    assert result["open_depots"] == ["Wakefield Europort", "Goole 36"] and result["notes"] == seen["notices"]
    assert "is taken as one round" in (tmp_path / "page.html").read_text("utf-8")
