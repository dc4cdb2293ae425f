"""The same work here and in another checkout, on one core: the search for some iterations, and proofs from its plans.

A shared machine's speed drifts by more than the differences sought. So two processes stay loaded and take short turns,
and the figure is the median of the turns' ratios.
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from common import folder, print_header, print_row

# The file, the method, and the search's iterations. There is one of each sort: plain, large, windows, pickups, a fleet.
WORK = (
    ("prins/coord100-10-1.dat", "search", 100_000),
    ("challenge/clrp-medium-03.txt", "search", 100_000),
    ("vrplib/RC208.vrp", "search", 50_000),
    ("vrpspd/SCA3-0.vrpspd", "search", 100_000),
    ("vrplib/X101-FSMFD.vrp", "search", 100_000),
    ("prins/coord50-5-1.dat", "exact", 100_000),
    ("prins/coord50-5-2b.dat", "exact", 100_000),
    ("vrplib/RC105.txt", "exact", 100_000),
    ("vrplib/F-n72-k4.vrp", "exact", 100_000),
)
WORKER = """
import sys, time, warnings, lrp_milp as lrp
warnings.simplefilter("ignore")
for line in sys.stdin:
    method, iterations, path = line.rstrip("\\n").split(" ", 2)
    instance, began = lrp.read(path), time.process_time()
    result = lrp.solve(instance, method, iterations=int(iterations), threads=1, time_limit=600)
    print(time.process_time() - began, result.status, result.objective, flush=True)
"""


def start_worker(checkout: Path) -> subprocess.Popen[str]:
    packages = {"PYTHONPATH": f"{checkout}{os.pathsep}{checkout / 'heuristics'}", "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-c", WORKER], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=checkout, env=os.environ | packages, text=True)


def take_turn(worker: subprocess.Popen[str], name: str, method: str, iterations: int) -> tuple[float, str]:
    """Its seconds, and its answer."""
    assert worker.stdin and worker.stdout
    print(method, iterations, (folder() / name).resolve(), file=worker.stdin, flush=True)
    seconds, answer = worker.stdout.readline().split(" ", 1)
    return float(seconds), answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("beside", type=Path, help="another checkout")
    parser.add_argument("--method", choices=("search", "exact"), help="both by default")
    parser.add_argument("--turns", type=int, default=15)
    arguments = parser.parse_args()
    print_header("file", "method", "there, s", "here, s", "ratio", "same answer")
    with ExitStack() as stack:
        checkouts = arguments.beside.resolve(), Path(__file__).resolve().parent.parent
        workers = [stack.enter_context(start_worker(checkout)) for checkout in checkouts]
        for work in (each for each in WORK if arguments.method in (None, each[1])):
            _, *turns = ([take_turn(worker, *work) for worker in workers] for _ in range(1 + arguments.turns))
            there, here = (median(turn[side][0] for turn in turns) for side in range(2))
            ratio = median(ours[0] / theirs[0] for theirs, ours in turns)
            print_row([*work[:2], there, here, ratio, all(theirs[1] == ours[1] for theirs, ours in turns)])


if __name__ == "__main__":
    main()
