"""What a planner's questions take: a ranking of sites, proposed sites, and the very first run."""

import argparse
import json
import os
import re
import select
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from common import folder, print_header, print_row

ROOT = Path(__file__).resolve().parent.parent
START_SECONDS = 1.5  # that a command takes beyond its limit
RANKED = {
    ROOT / "instances" / "dairy": "",
    ROOT / "tests" / "inputs" / "stores.xlsx": "--working-days 260 --distance-scale 1.3 --max-depots 2",
}


def timed(*arguments: object) -> tuple[Any, float]:
    began, command = time.perf_counter(), [sys.executable, "-m", "lrp_milp", *map(str, arguments), "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return answer, time.perf_counter() - began


def ranking(arguments: argparse.Namespace) -> None:
    """Whole commands: a solve, a ranking that may take three times as long, and one with time to finish."""
    print_header("file", "seed", "solve, s", "top five, s", "ratio", "places proven", "costs", "candidates")
    for path, flags in RANKED.items():
        for seed in range(arguments.runs):
            _, once = timed("solve", path, *flags.split(), "--seed", seed)
            for limit in (3 * once - START_SECONDS, 600):
                table, seconds = timed("sites", path, *flags.split(), "--seed", seed, "--time-limit", limit)
                rows, candidates = table["rows"], table["parts"]["candidates"]["rows"]
                exact = [row["lower_bound"] == row["objective"] for row in rows]
                proven = [row["proven"] for row in rows], exact, [row["proven"] for row in candidates]
                print_row([path.name, seed, once, seconds, seconds / once, *(f"{sum(e)} of {len(e)}" for e in proven)])
                if all(map(all, proven)):
                    break


def candidates(_: argparse.Namespace) -> None:
    path = folder() / "generated" / "sites-anywhere.json"
    print_header("sites", "cost", "lower bound", "% above the plan on all sites", "% above their bound")
    whole, _seconds = timed("solve", path)
    print_row(["all 100", whole["objective"], whole["lower_bound"], None, None])
    for count in (10, 20, 40):
        own, _seconds = timed("solve", path, "--candidates", count, "--opening-cost", 150)
        above = (100 * (own["objective"] / whole[field] - 1) for field in ("objective", "lower_bound"))
        print_row([count, own["objective"], own["lower_bound"], *above])


def cold_run(checkout: Path, *arguments: str) -> tuple[float, float]:
    """Seconds until a terminal first shows a plan's cost, and until the end, with nothing compiled."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("lrp_milp", "heuristics", "instances"):
            shutil.copytree(checkout / name, Path(scratch, name), ignore=shutil.ignore_patterns("__pycache__"))
        places = {"PYTHONPATH": f"{scratch}{os.pathsep}{scratch}/heuristics", "NUMBA_CACHE_DIR": f"{scratch}/kernels"}
        (screen, terminal), began, shown, first = os.openpty(), time.perf_counter(), b"", None
        command = [sys.executable, "-m", "lrp_milp", *arguments]
        with subprocess.Popen(
            command, cwd=scratch, env=os.environ | places, stdout=terminal, stderr=terminal
        ) as process:
            while process.poll() is None or select.select([screen], [], [], 0)[0]:
                shown += os.read(screen, 65536) if select.select([screen], [], [], 0.02)[0] else b""
                first = first or (time.perf_counter() - began if re.search(rb"cost \d", shown) else None)
        for end in (screen, terminal):
            os.close(end)
        return first or float("nan"), time.perf_counter() - began


def first_run(arguments: argparse.Namespace) -> None:
    """Medians, beside another checkout."""
    print_header("command", "first plan there, s", "here, s", "ratio", "whole run there, s", "here, s", "ratio")
    for command in ("solve instances/dairy", "solve instances/ghaffarifar.json"):
        turns = [[cold_run(each, *command.split()) for each in (arguments.beside, ROOT)] for _ in range(arguments.runs)]
        pairs = ([median(turn[side][moment] for turn in turns) for side in range(2)] for moment in range(2))
        print_row([command, *(figure for there, here in pairs for figure in (there, here, here / there))])


if __name__ == "__main__":
    parts = {"ranking": ranking, "candidates": candidates, "first-run": first_run}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--beside", type=Path, default=ROOT, help="another checkout, for first-run")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
