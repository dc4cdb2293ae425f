import csv
import json
import os
import shutil
import subprocess
from functools import partial

import openpyxl
import pytest
from matplotlib.figure import Figure

import lrp_milp as lrp
from lrp_milp.report.plots import save_plots
from support import CASES, SAMPLE, case, run_lrp, small

NAMES = ["<script>alert(1)</script>", "=SUM(A1)", r"$\oops$"]
# Run in the browser after the page: is everything in the map, and are the depots' names large enough to read?
PROBE = """<script>
const map = document.querySelector("svg").getBoundingClientRect();
const boxes = s => [...document.querySelector("svg").querySelectorAll(s)].map(e => e.getBoundingClientRect());
const within = b => b.left >= map.left && b.right <= map.right && b.top >= map.top && b.bottom <= map.bottom;
document.title = JSON.stringify({
  inside: boxes("circle, rect, text").every(within),
  dots: boxes("circle").filter(b => b.width >= 3).length,
  legible: boxes("text").every(b => b.height >= 11),
  fits: document.documentElement.scrollWidth <= innerWidth,
  requests: performance.getEntriesByType("resource").length,
});
</script>"""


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
    assert "<script" not in page and "&lt;script&gt;" in page and "http" not in page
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


@pytest.mark.parametrize("size", [8, 60, 600])
def test_the_page_is_legible_in_chromium(size, tmp_path):
    if not (browser := os.environ.get("LRP_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    instance = {8: case("ghaffarifar"), 60: lrp.read(SAMPLE), 600: lrp.generate("nadizadeh", 600, depots=30)}[size]
    page = tmp_path / "a.html"
    lrp.write_report(instance, lrp.solve(instance, "search", iterations=3000), page)
    page.write_text(page.read_text("utf-8").replace("</body>", PROBE + "</body>"), "utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --window-size=1100,900 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    seen = json.loads(dom.partition("<title>")[2].partition("</title>")[0])
    assert seen == {"inside": True, "dots": size, "legible": True, "fits": True, "requests": 0}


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
