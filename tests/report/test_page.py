"""What the page says, and how it looks and behaves in Chromium."""

import json
import re
from html import unescape

import pytest

import lrp_milp as lrp
from browser import chromium
from support import SAMPLE, case, run_lrp, small

SITES = [
    {"id": "Old Yard", "x": 0, "y": 0, "opening_cost": 30, "capacity": 8},
    {"id": "Quay", "x": 4, "y": 0, "opening_cost": 10},
    {"id": "Hill", "x": 4, "y": 3, "opening_cost": 10},
]
LOOK = """(() => {
  const svg = [...document.querySelectorAll("svg")].pop(), map = svg.getBoundingClientRect();
  const boxes = s => [...svg.querySelectorAll(s)].map(e => e.getBoundingClientRect()).filter(b => b.width);
  const within = b => b.left >= map.left && b.right <= map.right && b.top >= map.top && b.bottom <= map.bottom;
  const meet = (a, b) => a.left < b.right - 3 && b.left < a.right - 3 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  const names = boxes("text"), isAlone = a => names.every(b => a === b || !meet(a, b));
  return {
    dots: boxes("circle").filter(b => within(b) && b.width >= 2.9 && b.width <= 13).length,
    names: names.length,
    depots: boxes("text.open").length,
    legible: names.every(a => within(a) && a.height >= 12 && a.height <= 22 && isAlone(a)),
    fits: document.documentElement.scrollWidth <= document.documentElement.clientWidth && innerWidth === outer,
    width: svg.viewBox.baseVal.width,
    chosen: [...document.querySelectorAll(".chosen")].map(e => e.dataset.route),
  };
})()"""


def words_of(path):
    page = re.sub(r"<(script|style|svg)\b.*?</\1>", "", path.read_text("utf-8").partition("</h1>")[2], flags=re.DOTALL)
    return unescape(" ".join(re.sub("<[^>]*>", " ", page).split()))


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


def test_the_page_opens_with_the_decision_and_shows_what_shaped_it(tmp_path):
    lrp.write(lrp.Instance(**small(depots=SITES)), tmp_path / "a.json")
    flags = "--force-closed", "Quay", "--max-depots", 2, "--distance-scale", 2, "--top", 3
    assert run_lrp("report", "a.json", *flags, cwd=tmp_path).returncode == 0
    words = words_of(tmp_path / "report.html")
    assert words.startswith("Open Hill, at a cost of 26.65, which is proven optimal, given the forced depots.")
    shown = (
        "Forced closed Quay",
        "Most depots 2",
        "straight lines, times 2",
        "1. Hill 26.65 26.65 0 0.00% proven",
        "van 1",
    )
    assert all(each in words for each in shown), words


def test_an_open_gap_is_never_understated(tmp_path):
    result = lrp.solve(instance := lrp.Instance(**small()))
    lrp.write_report(instance, result.replace(status="feasible", lower_bound=19.7999), tmp_path / "a.html")
    assert words_of(tmp_path / "a.html").startswith("Open D, at a cost of 20, which is at most 1.01% from the best.")


def test_todays_plan_is_costed_beside_ours_even_if_it_breaks_a_rule(tmp_path):
    lrp.write(lrp.Instance(**small(depots=SITES, settings={"force_open": ["Quay"]})), tmp_path / "a.json")
    (tmp_path / "today.csv").write_text("route,depot,customer\n1,Old Yard,A\n2,Old Yard,B\n")
    done = run_lrp("report", "a.json", "--baseline", "today.csv", "--json", cwd=tmp_path)
    today = json.loads(done.stdout)["baseline"]
    assert (done.returncode, today["objective"], today["violations"][0]["rule"]) == (0, 46, "depot_capacity")
    assert today["saving"] == {"opening": 20, "fixed": 0, "distance": 12, "shortage": 0, "handling": 0, "total": 32}
    words = words_of(tmp_path / "report.html")
    assert all(each in words for each in ("saves 32 (69.57%)", "Distance costs 16 4 12", "exceeds the capacity 8"))


@pytest.mark.parametrize(
    ("depots", "shown"),
    [
        (["Hill"], "Total 18.32 14 4.325"),
        ("Hill, Quay", "Total 24 14 10"),
        ("Old Yard", "breaks 1 rule(s), and is costed even so"),
    ],
)
def test_todays_depots_alone_get_routes(depots, shown, tmp_path):
    instance = lrp.Instance(**small(depots=SITES, settings={"max_depots": 1}))
    lrp.write_report(instance, lrp.solve(instance), tmp_path / "a.html", baseline=depots)
    assert shown in words_of(tmp_path / "a.html")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.html", {"baseline": "Quai"}, 'baseline: unknown depot "Quai". Did you mean "Quay"'),
        ("a.html", {"baseline": "today.csv"}, "neither a file nor a depot"),
        ("a.png", {"baseline": "Quay"}, "write an .html file"),
        ("a.html", {"sites": lrp.Table(title="", rows=[])}, "for this instance"),
    ],
)
def test_a_baseline_or_a_ranking_that_does_not_fit_is_refused(name, options, words, tmp_path):
    instance = lrp.Instance(**small(depots=SITES))
    with pytest.raises(lrp.InputError, match=words):
        lrp.write_report(instance, lrp.solve(instance), tmp_path / name, **options)


@pytest.mark.parametrize("size", [8, 60, 1000])
def test_the_map_is_legible_and_alive_on_a_desk_on_a_phone_and_in_print(size, tab, tmp_path):
    instance = {8: lambda: case("ghaffarifar"), 60: lambda: lrp.read(SAMPLE)}.get(
        size, lambda: lrp.generate("nadizadeh", size, depots=30)
    )()
    result = lrp.solve(instance, "search", iterations=3000)
    lrp.write_report(instance, result, tmp_path / "a.html", baseline=result)
    number = len(result.routes)
    for width, height in ((1100, 900), (360, 740)):
        tab.open(tmp_path / "a.html", width, height)
        look = LOOK.replace("outer", str(width))
        whole = tab.ask(look)
        assert whole["dots"] == size and whole["legible"] and whole["fits"]
        assert whole["depots"] >= 0.7 * len(result.open_depots) and (whole["names"] > size / 2 or size * 40 > 3 * width)
        tab.click("section > figure button[data-zoom=in]")
        assert tab.ask("document.querySelectorAll('svg.zoomed').length") == 1
        tab.click(f"tr[data-route='{number}']")
        chosen = tab.ask(look)
        assert chosen["chosen"] == [str(number)] * 2 and chosen["legible"] and chosen["width"] <= whole["width"]
        assert tab.ask(f"document.querySelectorAll('text.placed[data-route=\"{number}\"]').length") > 0
        assert not tab.heard("Runtime.exceptionThrown")
        assert [each["request"]["url"][:5] for each in tab.heard("Network.requestWillBeSent")] == ["file:"]
    tab.send("Emulation.setEmulatedMedia", media="print")
    tab.open(tmp_path / "a.html", 700, 1000)
    tab.ask("dispatchEvent(new Event('beforeprint'))")
    on_paper = tab.ask(LOOK.replace("outer", "700"))
    assert on_paper["dots"] == size and on_paper["legible"] and on_paper["fits"]
    assert tab.ask(
        "[...document.querySelectorAll('.scroll')].every(e => e.clientHeight && e.scrollHeight <= e.clientHeight + 1)"
    )
    tab.send("Emulation.setEmulatedMedia", media="")


def test_names_stay_text_in_the_browser(tab, tmp_path):
    names = ['"><img src=x onerror=alert(1)>', "</script><b id=x>", "</title></svg><b id=x>", "' onclick='x"]
    instance = lrp.Instance(
        name=names[2],
        depots=[{"id": name, "x": n, "y": 0, "opening_cost": 1} for n, name in enumerate(names)],
        customers=[{"id": name, "x": n, "y": 4, "delivery": 1, "window": [9, 99]} for n, name in enumerate(names)],
        vehicles=[{"id": names[0], "capacity": 2}],
    )
    table = lrp.sites(instance, 2)
    lrp.write_report(instance, table.results[0], tmp_path / "a.html", sites=table, baseline=names[1:2])
    tab.open(tmp_path / "a.html", 1100, 900)
    assert tab.ask("document.querySelectorAll('img, #x, [onclick], [onerror]').length + document.scripts.length") == 1
    assert all(name in tab.ask("document.body.innerText") for name in names) and not tab.heard(
        "Runtime.exceptionThrown"
    )
