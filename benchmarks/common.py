"""What the benchmark scripts share. LRP_BENCHMARKS names the folder with the public files and best-known.csv."""

import csv
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import lrp_milp as lrp

ROUTING_FILES = (
    "X-n101-k25",
    "RC208",
    "X101-FSMFD",
    "X-n1001-k43",
    "R1_10_1",
    "RC2_10_4",
    "PC-R1_10_4",
    "PR11B",
    "SD-PR11",
)
# Customers, depots and vehicles in Table 2 of Zaker et al. (2018).
ZAKER_SIZES = [
    (6, 3, 4),
    (7, 3, 4),
    (8, 3, 4),
    (8, 4, 5),
    (9, 3, 4),
    (9, 4, 5),
    (9, 5, 6),
    (10, 3, 4),
    (10, 4, 5),
    (10, 5, 6),
]


class Benchmark(NamedTuple):
    name: str
    path: Path
    customers: int
    best_known: float

    def above(self, cost: float | None) -> float:
        """Per cent above the best known value, which is rounded to within 0.06."""
        if cost is None:
            return float("inf")
        return 0.0 if abs(cost - self.best_known) <= 0.06 else 100 * (cost / self.best_known - 1)


def folder() -> Path:
    if "LRP_BENCHMARKS" not in os.environ:
        sys.exit("Set LRP_BENCHMARKS to the folder of benchmark files; see docs/benchmarks.md.")
    return Path(os.environ["LRP_BENCHMARKS"])


def matching(pattern: str) -> list[Benchmark]:
    """Files of best-known.csv, and those of `ROUTING_FILES` with the cost of their own plans."""
    with (folder() / "best-known.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if re.search(pattern, row["file"])]
    files = [Benchmark(r["file"], folder() / r["file"], int(r["customers"]), float(r["best_known"])) for r in rows]
    for name in (f"vrplib/{stem}.vrp" for stem in ROUTING_FILES):
        if re.search(pattern, name):
            instance = lrp.read(path := folder() / name)
            cost = lrp.check(instance, path.with_suffix(".sol")).objective
            files.append(Benchmark(name, path, len(instance.customers), cost))
    return files


def zaker(size: tuple[int, int, int], seed: int = 0) -> lrp.Instance:
    return lrp.generate("zaker", size[0], depots=size[1], vehicles=size[2], seed=seed)


def print_row(cells: Iterable[object]) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else "-" if cell is None else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(titles)
    print_row(["---"] * len(titles))
