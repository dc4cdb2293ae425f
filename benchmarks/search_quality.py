"""How far a method ends above the best known plans. Those that it beats go to records/."""

import argparse
from collections import defaultdict
from statistics import fmean

import lrp_milp as lrp
from common import matching, print_header, print_row
from records import keep_if_record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", help="a regular expression for file names, such as prins")
    parser.add_argument("--seconds-a-customer", type=float, default=0.2)
    parser.add_argument("--time-limit", type=float, help="for each file, whatever its size")
    parser.add_argument("--method", default="search")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    arguments = parser.parse_args()
    gaps = defaultdict(list)
    print_header("file", "seed", "cost", "% above", "depots", "record")
    for file in matching(arguments.pattern):
        seconds = arguments.time_limit or round(arguments.seconds_a_customer * file.customers, 3)
        for seed in arguments.seeds:
            result = lrp.solve(file.path, arguments.method, time_limit=seconds, seed=seed)
            above = file.above(result.objective)
            gaps[file.path.parent.name].append(above)
            is_record = keep_if_record(
                file, result, f"--method {arguments.method} --time-limit {seconds:g} --seed {seed}"
            )
            print_row(
                [file.name, seed, result.objective, above, len(result.open_depots), "kept" if is_record else None]
            )
    for name, values in gaps.items():
        print(f"{name}: mean {fmean(values):.3f}%, worst {max(values):.2f}%, {len(values)} runs")


if __name__ == "__main__":
    main()
