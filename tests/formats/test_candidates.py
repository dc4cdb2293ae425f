"""Sites that are proposed among the customers' places."""

import json

import pandas as pd
import pytest

import lrp_milp as lrp
from support import folder_with, read_with_notices, run_lrp, small

TOWNS = "id,x,y,delivery\n" + "\n".join(
    f"{town}{n},{x + n},0,{9 if n == heavy else 1}" for town, x, heavy in (("W", 0, 0), ("E", 100, 2)) for n in range(3)
)


def without_depots(folder, **texts):
    (folder_with(folder, **texts) / "depots.csv").unlink()
    return folder


def test_sites_are_spread_and_drawn_to_the_demand(tmp_path):
    instance, notices = read_with_notices(without_depots(tmp_path, customers=TOWNS), candidates=3, opening_cost=5)
    assert {"Site at W0", "Site at E2"} < {each.id for each in instance.depots} and len(instance.depots) == 3
    result = lrp.solve(instance)
    assert (result.objective, result.open_depots) == (18, ("Site at W0", "Site at E2"))
    assert "holds for these sites only" in notices and any("these sites only" in note for note in result.notes)
    lrp.write_report(instance, result, tmp_path / "a.html")
    assert "proven optimal among the proposed sites" in (tmp_path / "a.html").read_text("utf-8")


def test_missing_depots_name_the_way_out(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(small(depots=[])))
    for path in (without_depots(tmp_path), tmp_path / "a.json"):
        done = run_lrp("solve", path)
        assert done.returncode == 2 and "--candidates 20 --opening-cost" in done.stderr
        assert len(lrp.read(path, candidates=20, opening_cost=0).depots) == len(
            lrp.read(path, candidates=2, opening_cost=0).customers
        )


def test_a_site_has_its_customers_rows_of_every_matrix(tmp_path):
    texts = {"customers": "id,delivery\nA,1\nB,5", "distances": ",A,B\nA,0,3\nB,4,0", "times": ",A,B\nA,0,7\nB,8,0"}
    tables = lrp.read(without_depots(tmp_path, **texts), candidates=1, opening_cost=2)
    document = {key: value for key, value in tables.to_dict().items() if key != "depots"}
    document |= {"distance": {"matrix": [[0, 3], [4, 0]]}, "travel_time": {"matrix": [[0, 7], [8, 0]]}}
    (tmp_path / "a.json").write_text(json.dumps(document))
    assert lrp.read(tmp_path / "a.json", candidates=1, opening_cost=2) == tables
    assert tables.to_dict()["distance"]["matrix"] == [[0, 4, 0], [3, 0, 3], [0, 4, 0]]
    assert tables.to_dict()["travel_time"]["matrix"] == [[0, 8, 0], [7, 0, 7], [0, 8, 0]]


def test_a_files_own_depots_are_replaced_and_lend_what_they_share(tmp_path):
    depots = "id,x,y,opening_cost,capacity,max_routes\nP,0,5,7,30,1\nQ,9,9,7,30,2"
    instance, notices = read_with_notices(folder_with(tmp_path, customers=TOWNS, depots=depots), candidates=2)
    assert {(each.opening_cost, each.capacity, each.max_routes) for each in instance.depots} == {(7, 30, None)}
    assert "in place of the file's 2 depots" in notices


def test_vehicles_do_not_wait_from_midnight_at_a_site_with_no_hours():
    customers = pd.DataFrame(
        {"id": ["A", "B"], "latitude": [53.0, 53.1], "longitude": -1.0, "delivery": 1, "window": "14:00-16:00"}
    )
    vehicles = pd.DataFrame({"id": ["van"], "capacity": 9, "max_duration": "8:00"})
    result = lrp.solve(lrp.from_tables(customers, None, vehicles, candidates=1, opening_cost=0))
    assert (
        result.status == "optimal" and result.routes[0].start_time > 800 and any("flexible" in n for n in result.notes)
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"candidates": 2}, "needs --opening-cost"),
        ({"opening_cost": 2}, "goes with --candidates"),
        ({"candidates": 0, "opening_cost": 2}, "whole number from 1"),
        ({"candidates": 2, "opening_cost": -1}, "at least 0"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, words):
    with pytest.raises(lrp.InputError, match=words):
        lrp.read(without_depots(tmp_path), **options)
