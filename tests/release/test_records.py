import csv

import pytest

import lrp_milp as lrp
from support import ROOT

FOLDER = ROOT / "benchmarks" / "records"
RECORDS = list(csv.DictReader((FOLDER / "records.csv").read_text().splitlines()))


def test_the_records_are_those_listed_in_the_manual():
    page = (ROOT / "docs" / "benchmarks.md").read_text("utf-8")
    assert {path.name for path in FOLDER.glob("*.sol")} == {record["plan"] for record in RECORDS}
    for record in RECORDS:
        assert page.count(f"| {record['cost']} | {record['best_known']} |") == 1, record["file"]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["plan"])
def test_a_record_passes_the_checker_at_its_cost(record, benchmarks):
    verdict = lrp.check(lrp.read(benchmarks / record["file"]), FOLDER / record["plan"])
    assert verdict.feasible and verdict.objective == pytest.approx(float(record["cost"]), abs=0.01)
    assert verdict.objective < float(record["best_known"])
