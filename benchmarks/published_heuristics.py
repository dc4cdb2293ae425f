"""The heuristics as printed, against the figures that their papers give."""

import argparse
from statistics import fmean

import lrp_milp as lrp
from common import ZAKER_SIZES, folder, print_header, print_row, zaker

# Zarandi et al. (2013), Table 5.
SA_VALUES = {
    "prins/coord20-5-1": 54793,
    "prins/coord20-5-1b": 39253,
    "prins/coord20-5-2": 48908,
    "prins/coord20-5-2b": 37542,
    "prins/coord50-5-1": 94084,
    "barreto/coordGaspelle": 430.561,
    "barreto/coordGaspelle2": 586.698,
    "barreto/coordGaspelle4": 589.467,
    "barreto/coordGaspelle5": 510.66,
}


def pso() -> None:
    print_header("customers, depots, vehicles", "against", "mean % above, 10 seeds", "seconds")
    above = []
    for size in ZAKER_SIZES:
        row = lrp.compare(zaker(size), ["pso:printed"]).rows[0]
        above.append(100 * row["mean_above"])
        print_row([size, row["against"], above[-1], row["seconds"]])
    large = lrp.solve(zaker((70, 7, 10)), "pso", strengthen=False)
    print(f"mean {fmean(above):.2f}%; 70 customers: {large.status} in {large.run_time:.1f} s")


def sa(seconds: float) -> None:
    print_header("file", "paper", "best of 10", "mean")
    for name, printed in SA_VALUES.items():
        row = lrp.compare(folder() / f"{name}.dat", ["sa:printed"], time_limit=seconds, bound_time_limit=0.1).rows[0]
        print_row([name, printed, row["best"], row["mean"]])


def total_cost(instance: lrp.Instance, phases: int) -> tuple[lrp.Result, lrp.Simulation]:
    result = lrp.solve(instance, "hha", strengthen=False, params={"phases": phases})
    return result, lrp.simulate(instance, result)


def hha(seconds: float) -> None:
    """Nadizadeh et al. (2017), Tables 2 to 5 and 7."""
    for size in (30, 100):
        instance = lrp.generate("nadizadeh", size)
        print_header(f"{size} customers, Cr*", "planned", "additional", "total", "first phase alone", "seconds")
        for tenth in range(1, 11):
            point = instance.with_settings(vehicle_credibility=tenth / 10)
            (result, both), (_, first) = total_cost(point, 2), total_cost(point, 1)
            print_row(
                [
                    tenth / 10,
                    both.planned_cost,
                    both.additional_cost,
                    both.total_cost,
                    first.total_cost,
                    result.run_time,
                ]
            )
        print(lrp.bound(instance, "left-bound", time_limit=3 * seconds).bounds)
    print_header("file made fuzzy, Cr* 0.6", "planned", "total", "first phase alone", "left bound", "bound")
    for name in [*list(SA_VALUES)[5:], *list(SA_VALUES)[:5]]:
        instance = lrp.fuzzify(folder() / f"{name}.dat")
        (_, both), (_, first) = total_cost(instance, 2), total_cost(instance, 1)
        bounds = lrp.bound(instance, "left-bound", time_limit=seconds).bounds
        print_row([name, both.planned_cost, both.total_cost, first.total_cost, *bounds.values()])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("pso", "sa", "hha"))
    parser.add_argument("--time-limit", type=float, default=10, help="for a run of sa, or for a bound beside hha")
    arguments = parser.parse_args()
    {"pso": lambda _: pso(), "sa": sa, "hha": hha}[arguments.part](arguments.time_limit)
