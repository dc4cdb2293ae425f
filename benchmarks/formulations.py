"""The formulations: on every case they can express, on the sizes of Zaker's Table 2, and side by side."""

import argparse
import csv
import math
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import median

import lrp_milp as lrp
from common import ZAKER_SIZES, print_header, print_row, zaker
from lrp_milp.models.catalogue import FORMULATIONS, able_to_express
from lrp_milp.problem.reduction import reduce

CASES = Path(__file__).parent.parent / "tests" / "cases"
with (CASES / "optima.csv").open() as table:
    OPTIMA = {row["file"]: float(row["optimum"].replace("infeasible", "inf")) for row in csv.DictReader(table)}
FORMS = {True: "strengthened", False: "printed"}
SEEDS = range(10, 15)


def cases(seconds: float) -> None:
    """A check of answers, so two runs go at once. It fails unless every run proves its case's optimum."""
    runs = []
    for file, optimum in OPTIMA.items():
        names = able_to_express(reduce(lrp.read(CASES / file)))
        forms = [*product(names, (True, False), ["highs"]), *product(["flow"], (True, False), ["cbc"])]
        runs += [(file, optimum, *form, seconds) for form in forms]
    outcomes = defaultdict(list)
    with ProcessPoolExecutor(2) as pool:
        for run, outcome in zip(runs, pool.map(_prove_case, runs), strict=True):
            outcomes[run[2:5]].append(outcome)
    print_header("formulation", "form", "solver", "cases", "optimum proven", "median, s", "longest, s")
    for (name, strengthen, solver), own in outcomes.items():
        proven, times = zip(*own, strict=True)
        print_row([f"`{name}`", FORMS[strengthen], solver, len(own), sum(proven), median(times), max(times)])
    if not all(proven for own in outcomes.values() for proven, _ in own):
        sys.exit("Not every run proved its optimum.")


def _prove_case(run: tuple[str, float, str, bool, str, float]) -> tuple[bool, float]:
    file, optimum, name, strengthen, solver, seconds = run
    result = lrp.solve(CASES / file, "milp", formulation=name, strengthen=strengthen, solver=solver, time_limit=seconds)
    proven = (
        result.status == "infeasible" if math.isinf(optimum) else result.status == "optimal" and _is(result, optimum)
    )
    print(file, name, FORMS[strengthen], solver, result.status, result.objective, proven, result.run_time, flush=True)
    return proven, result.run_time


def _is(result: lrp.Result, optimum: float) -> bool:
    return result.objective is not None and abs(result.objective - optimum) < 1e-5


def search_on_cases(seconds: float) -> None:
    optima = {file: optimum for file, optimum in OPTIMA.items() if math.isfinite(optimum)}
    missed = [file for file in optima if not _is(lrp.solve(CASES / file, "search", time_limit=seconds), optima[file])]
    print(f"{len(optima) - len(missed)} of {len(optima)} optima found; missed: {missed}")


def zaker_sizes(seconds: float) -> None:
    """Without a warm start, on five instances of each size."""
    print_header("customers, depots, vehicles", "proven", "median, s", "longest, s")
    for size in ZAKER_SIZES:
        runs = [lrp.solve(zaker(size, seed), "milp", formulation="vehicle-flow", time_limit=seconds) for seed in SEEDS]
        times = [run.run_time for run in runs]
        print_row([size, sum(run.status == "optimal" for run in runs), median(times), max(times)])


def side_by_side(seconds: float) -> None:
    """On an instance that all five can express."""
    instance = lrp.generate("nadizadeh", 8, depots=3, seed=1)
    best = lrp.solve(instance)
    print(f"{instance.name}: optimum {best.objective:.2f}")
    print_header("formulation", "form", "variables", "rows", "LP bound", "cold, s", "warm, s")
    for name, strengthen in product(FORMULATIONS, (False, True)):
        model = lrp.build_model(instance, name, strengthen=strengthen)
        options = {"formulation": name, "strengthen": strengthen, "time_limit": seconds}
        runs = [lrp.solve(instance, "milp", start=start, **options) for start in (None, best)]
        times = [run.run_time if run.status == "optimal" else f"{100 * (run.gap or 1):.0f}% left" for run in runs]
        relaxed = lrp.bound(instance, "lp", **options).lower_bound
        print_row([f"`{name}`", FORMS[strengthen], model.nvariables(), model.nconstraints(), relaxed, *times])


if __name__ == "__main__":
    parts = {"cases": cases, "search": search_on_cases, "zaker": zaker_sizes, "table": side_by_side}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parser.parse_args()
    parts[arguments.part](arguments.time_limit)
