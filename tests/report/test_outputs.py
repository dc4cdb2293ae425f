import csv
import json
from functools import partial

import openpyxl
import pytest
from matplotlib.figure import Figure

import lrp_milp as lrp
from lrp_milp.report.plots import save_plots
from support import CASES, case, run_lrp, small

NAMES = ["<script>alert(1)</script>", "=SUM(A1)", r"$\oops$"]


@pytest.fixture(scope="module")
def solved():
    customers = [
        {"id": name, "x": 1 + n, "y": n, "delivery": [1, 2, 3], "window": [0, 50]} for n, name in enumerate(NAMES)
    ]
    far = {"id": "far", "x": 80, "y": 0, "shortage_cost": 1}
    instance = lrp.Instance(
        **small(name=NAMES[0], customers=[*customers, far], depots=[{"id": NAMES[2], "x": 0, "y": 0}])
    )
    return instance, lrp.solve(instance)


def test_the_page_tells_the_plan_and_names_stay_text(solved, tmp_path):
    lrp.write_report(*solved, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert page.count("<script") == 1 and "&lt;script&gt;" in page and "http" not in page
    assert "proven optimal" in page and "<td>far</td>" in page and "<td>3 / 6 / 9</td>" in page


@pytest.mark.filterwarnings("ignore:GeoJSON readers")
def test_routes_export_with_names_as_text(solved, tmp_path):
    for suffix in ("csv", "xlsx", "geojson"):
        lrp.write_report(*solved, tmp_path / f"a.{suffix}")
    with (tmp_path / "a.csv").open() as file:
        assert {row["customer"] for row in csv.DictReader(file)} == {NAMES[0], "'" + NAMES[1], NAMES[2]}
    column = openpyxl.load_workbook(tmp_path / "a.xlsx")["stops"]["F"][1:]
    assert {(cell.value, cell.data_type) for cell in column} == {(name, "s") for name in NAMES}
    line, *points = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert len(line["geometry"]["coordinates"]) == 5 and points[-1]["properties"]["served"] is False


def test_a_stored_bound_is_shown_only_for_its_own_instance(solved, tmp_path):
    instance, result = solved
    lrp.write(result, tmp_path / "result.json")
    changed = instance.replace(depots=[*instance.depots, {"id": "new", "x": 2, "y": 1}])
    with pytest.warns(lrp.InputWarning, match="another instance"):
        lrp.write_report(changed, tmp_path / "result.json", tmp_path / "a.html")
    assert "No lower bound" in (tmp_path / "a.html").read_text("utf-8")


def test_each_plot_draws_its_figures_on_the_given_axes(solved, tmp_path):
    instance, result = solved
    table = lrp.sweep(instance, "vehicle_credibility", [0.2, 1])
    ax = Figure().add_subplot()
    assert lrp.plot_sweep(table, ax=ax) is ax and list(ax.lines[0].get_xdata()) == [0.2, 1]
    assert list(lrp.plot_route(*solved, ax=Figure().add_subplot()).lines[1].get_ydata()) == [6, 4, 2, 0, 0]
    assert lrp.plot_convergence(result, ax=Figure().add_subplot()).lines[1].get_ydata()[-1] == result.lower_bound
    gaps = partial(lrp.plot_gaps, lrp.compare(instance, [], plans={NAMES[2]: [result]}, workers=1))
    for name, start in (("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")):
        save_plots(
            tmp_path / name, partial(lrp.plot_plan, *solved), partial(lrp.plot_route, *solved, show="time"), gaps
        )
        assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plan_that_is_not_feasible_is_shown_as_such_and_not_exported(tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": []}')
    done = run_lrp("report", CASES / "plain-1.json", tmp_path / "plan.json", "-o", tmp_path / "a.html")
    assert done.returncode == 1 and "not feasible" in (tmp_path / "a.html").read_text("utf-8")
    with pytest.raises(lrp.InputError, match="not feasible"):
        lrp.write_report(case("plain-1"), tmp_path / "plan.json", tmp_path / "a.csv")


def test_the_rules_show_on_the_page_in_the_stop_lists_and_in_the_terminal(tmp_path):
    document = small()
    document["depots"][0]["unit_cost"] = 1
    document["vehicles"][0] |= {"departure": "flexible", "returns": False, "max_stops": 4, "load_limits": {"cages": 6}}
    document["customers"][0] |= {"window": [50, 60], "loads": {"cages": 2}}
    lrp.write(instance := lrp.Instance(**document), tmp_path / "a.json")
    result = lrp.solve(instance)
    for suffix in ("html", "csv", "geojson"):
        lrp.write_report(instance, result, tmp_path / f"a.{suffix}")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert all(words in page for words in ("leaves at 47, does not return", "stops 2 of 4, cages 2 of 6", "handling 9"))
    with (tmp_path / "a.csv").open() as file:
        rows = [(float(row["leaves"]), row["returns"], float(row["load_cages"])) for row in csv.DictReader(file)]
    assert rows == [(47, "no", 2), (47, "no", 0)]
    assert len(json.loads((tmp_path / "a.geojson").read_text())["features"][0]["geometry"]["coordinates"]) == 3
    lrp.write(result, tmp_path / "result.json")
    assert lrp.read_result(tmp_path / "result.json").routes == result.routes
    shown = run_lrp("check", tmp_path / "a.json", tmp_path / "result.json").stdout
    assert all(words in shown for words in ("leaves", " 47 ", "A > B (ends here)"))
