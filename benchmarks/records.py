"""Keeps each checked plan that beats a published value in records/, with the command that found it."""

import csv
from pathlib import Path

import lrp_milp as lrp
from common import Benchmark

FOLDER = Path(__file__).parent / "records"
TABLE = FOLDER / "records.csv"
COLUMNS = ("file", "cost", "best_known", "plan", "command")


def listed() -> dict[str, dict[str, str]]:
    with TABLE.open(newline="") as table:
        return {row["file"]: row for row in csv.DictReader(table)}


def keep_if_record(file: Benchmark, result: lrp.Result, options: str) -> bool:
    rows, cost = listed(), result.objective
    if (
        cost is None
        or file.above(cost) >= 0
        or (file.name in rows and round(cost, 2) >= float(rows[file.name]["cost"]))
    ):
        return False
    plan = FOLDER / f"{file.path.stem}.sol"
    lrp.write_report(lrp.read(file.path), result, plan)
    cells = (
        file.name,
        f"{round(cost, 2):.12g}",
        f"{file.best_known:.12g}",
        plan.name,
        f"lrp solve {file.name} {options}",
    )
    rows[file.name] = dict(zip(COLUMNS, cells, strict=True))
    with TABLE.open("w", newline="") as table:
        writer = csv.DictWriter(table, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[name] for name in sorted(rows))
    return True
