"""The four heuristics in their default form. Runs take one core each, and are kept in --folder to be resumed."""

import argparse
import re
from pathlib import Path
from statistics import fmean
from typing import Any

from scipy.stats import wilcoxon

import lrp_milp as lrp
from common import folder, matching, print_header, print_row

METHODS = ("ga", "hha", "sa", "pso")
SEED = 7  # not used in tuning
SECONDS, LONG_SECONDS = 30, 120
SETS = {
    "Prins, 100 and 200": "prins/coord[12]00",
    "Tuzun": "tuzun/",
    "Schneider, up to 300": "schneider/[123]00",
}
# Each paper's heuristic and its largest size: customers, depots and kinds of vehicle.
LARGEST = {
    "fazlollahtabar": ("ga", 6, 3, 4),
    "zaker": ("pso", 70, 7, 10),
    "nadizadeh": ("hha", 100, 7, 1),
    "zarandi": ("sa", 100, 5, 1),
}
SWITCHED_OFF = {"pso": {"w": 0, "c1": 0, "c2": 0}, "ga": {"crossover": 0}}
ABLATION_FILES = r"coord200-10-[123]\.|P12[13]212|P13[13]212|300-20-1b|schneider/[456]00"
ABLATION_SEEDS = 3
BOTH_FORMS_FILES = r"prins/coord(20-5-1|100-10-2|200-10-1)\."


def campaign(store: Path, pattern: str, methods: list[str], seconds: float = SECONDS, **more: Any) -> lrp.Table:
    files, known = [each.path for each in matching(pattern)], folder() / "best-known.csv"
    options: dict[str, Any] = {"runs": 1, "seed": SEED, "time_limit": seconds, "best_known": known} | more
    return lrp.benchmark(files, methods, folder=store, **options)


def above(table: lrp.Table, method: str) -> list[float]:
    """In per cent; infinite without a plan."""
    shares = (row["mean_above"] for row in table.rows if row["method"] == method)
    return [float("inf") if share is None else 100 * share for share in shares]


def quality(runs: Path) -> None:
    print_header("mean and worst % above the best known", "files", *METHODS)
    for name, pattern in (SETS | {"all": "|".join(SETS.values())}).items():
        table = campaign(runs, pattern, list(METHODS))
        figures = (f"{fmean(own):.2f}, {max(own):.2f}" for own in (above(table, method) for method in METHODS))
        print_row([name, len(matching(pattern)), *figures])


def large(runs: Path) -> None:
    print_header("% above the best known", *METHODS)
    rows = campaign(runs, "schneider/600", list(METHODS), LONG_SECONDS).rows
    for own in zip(*[iter(rows)] * len(METHODS), strict=True):
        print_row([own[0]["instance"], *(None if row["mean"] is None else 100 * row["mean_above"] for row in own)])


def own_kind(_: Path) -> None:
    print_header("instance", "method", "mean % above auto, 2 seeds", "proven gap, %", "against")
    for style, (method, customers, depots, vehicles) in LARGEST.items():
        for seed in (SEED, SEED + 1):
            instance = lrp.generate(style, customers, depots=depots, vehicles=vehicles, seed=seed)
            best = lrp.solve(instance).objective or 0.0
            row = lrp.compare(instance, [method], runs=2, seed=SEED, time_limit=SECONDS, bound_time_limit=15).rows[0]
            print_row([instance.name, method, 100 * (row["mean"] / best - 1), 100 * row["mean_gap"], row["against"]])


def ablation(runs: Path) -> None:
    """Each file's mean over the seeds is one pair of Wilcoxon's two-sided test."""
    print_header("method", "switched off", "mean % above: with", "without", "files better with", "worse", "p")
    for method, off in SWITCHED_OFF.items():
        with_it, without = (
            above(campaign(runs, ABLATION_FILES, [method], runs=ABLATION_SEEDS, params=params), method)
            for params in ({}, off)
        )
        counts = (sum(a < b for a, b in zip(*pair, strict=True)) for pair in ((with_it, without), (without, with_it)))
        p_value = f"{wilcoxon(with_it, without).pvalue:.4f}"
        print_row([method, re.sub("[{}']", "", str(off)), fmean(with_it), fmean(without), *counts, p_value])


def both_forms(runs: Path) -> None:
    names = [name for method in METHODS for name in (f"{method}:printed", method)]
    table = campaign(runs, BOTH_FORMS_FILES, names)
    print_header("% above the best known", *(each.path.stem for each in matching(BOTH_FORMS_FILES)))
    for name in names:
        print_row([name, *above(table, name)])


if __name__ == "__main__":
    parts = {part.__name__.replace("_", "-"): part for part in (quality, large, own_kind, ablation, both_forms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--folder", type=Path, default=Path("build/strengthened"))
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.folder)
