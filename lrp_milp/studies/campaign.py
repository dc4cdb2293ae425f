"""Instances x methods x parameters x seeds, with each result saved as it ends."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.best_known import best_known_for
from ..formats.files import as_instance, read_result, write
from ..formats.instances import read
from ..formats.table import Table
from ..formats.text import PathLike, require_writable
from ..problem.errors import InputError, require_known
from ..problem.instance import Instance
from ..problem.result import Result
from ..solving.api import solve
from ..solving.methods import METHODS
from ..solving.options import available_cores, require_seconds, require_whole
from .comparison import split_params, statistics_of
from .workers import cause_of, run_all


class _Job(NamedTuple):
    instance: Instance
    options: dict[str, Any]
    file: str
    row: tuple[int, int]  # which instance, and which variant; -1 for the run that bounds it


def benchmark(
    instances: Iterable[Instance | PathLike],
    methods: Iterable[str] = ("search",),
    *,
    folder: PathLike,
    runs: int = 3,
    params: Mapping[str, Sequence[Any]] | None = None,
    best_known: PathLike | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    bound_time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_run: Callable[[int, int], object] | None = None,
    read_options: Mapping[str, Any] | None = None,
) -> Table:
    """Each run takes one core. Called again with the same folder, it makes only the runs that have no result there.

    Gaps are to the value in the CSV file `best_known`, or else to a proven bound. `on_run` hears (done, all).
    Files are read with the keywords in `read_options`.
    """
    for name, value in {"runs": runs, "workers": workers, "iterations": iterations}.items():
        require_whole(name, value, 1)
    require_whole("seed", seed, 0)
    require_seconds(time_limit)
    require_seconds(bound_time_limit)
    sources = list(dict.fromkeys([instances]) if isinstance(instances, str | os.PathLike) else instances)
    variants = _variants([methods] if isinstance(methods, str) else list(methods), params or {})
    keywords = read_options or {}
    problems = [
        read(each, **keywords) if isinstance(each, str | os.PathLike) else as_instance(each) for each in sources
    ]
    labels = [each.name if isinstance(each, Instance) else str(each) for each in sources]
    known = best_known_for(labels, best_known) if best_known else [None] * len(labels)
    jobs, limits = [], {"time_limit": time_limit, "iterations": iterations}
    for number, problem in enumerate(problems):
        options = [
            (v, {**each, **limits, "seed": seed + run}) for v, each in enumerate(variants) for run in range(runs)
        ]
        options += [(-1, {"method": "auto", "time_limit": bound_time_limit, "seed": 0})] * (known[number] is None)
        digest = problem.digest()
        jobs += [_Job(problem, each, _file_name(problem, digest, each), (number, v)) for v, each in options]
    results, notes = _complete(jobs, Path(folder), workers or available_cores(), scheduler, on_run)
    grouped: dict[tuple[int, int], list[Result]] = {}
    for job in jobs:
        grouped.setdefault(job.row, []).extend([results[job.file]] if job.file in results else [])
    rows = []
    for (number, problem), (v, variant) in product(enumerate(problems), enumerate(variants)):
        own = [result for each in range(-1, len(variants)) for result in grouped.get((number, each), ())]
        reference, against = _reference(known[number], own)
        head = {"instance": problem.name, **(variant if params else {"method": variant["method"]})}
        rows.append(head | statistics_of(grouped[number, v], reference) | {"against": against, "reference": reference})
    title = f"{len(problems)} instance(s), {runs} run(s) of each method"
    return Table(title=title, rows=rows, notes=notes, results=[results[j.file] for j in jobs if j.file in results])


def _variants(methods: list[str], params: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    for method in methods:
        require_known("method", method, METHODS)
    choices = [values if isinstance(values, list | tuple | range) else [values] for values in params.values()]
    points = [split_params(dict(zip(params, point, strict=True)), methods) for point in product(*choices)]
    variants = [{"method": method, "params": point.get(method, {})} for method in methods for point in points]
    return [variant for number, variant in enumerate(variants) if variant not in variants[:number]]


def _file_name(instance: Instance, digest: str, options: dict[str, Any]) -> str:
    """A change to the instance or to any option makes another run."""
    plain = options | {"time_limit": options["time_limit"] and float(options["time_limit"])}
    code = hashlib.sha256(json.dumps([digest, plain], sort_keys=True).encode()).hexdigest()[:12]
    return f"{re.sub(r'[^A-Za-z0-9-]+', '_', instance.name)[:60]}.{options['method']}.{options['seed']}.{code}.json"


def _run(job: _Job) -> Result:
    return solve(job.instance, threads=1, **job.options)


def _complete(
    jobs: list[_Job], folder: Path, workers: int, scheduler: str | None, on_run: Callable[[int, int], object] | None
) -> tuple[dict[str, Result], list[str]]:
    """A run that failed leaves no file, so it is tried again next time."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    require_writable(folder / "result.json")
    results, pending, notes = {}, [], []
    for file, job in {job.file: job for job in jobs}.items():
        try:
            results[file] = read_result(folder / file)
        except InputError:
            pending.append(job)
    total = len(results) + len(pending)
    try:
        for number, answer in run_all(_run, pending, workers, scheduler) if pending else ():
            job = pending[number]
            if isinstance(answer, Exception):
                notes.append(f"{job.instance.name}, {job.options['method']}: {cause_of(answer)}")
                answer = Result(status="unknown")
            else:
                write(answer, folder / job.file)
            results[job.file] = answer
            if on_run:
                on_run(len(results), total)
    except KeyboardInterrupt:
        notes.append(f"Interrupted after {len(results)} of {total} runs. The same command goes on from here.")
    return results, sorted(set(notes))


def _reference(best_known: float | None, results: list[Result]) -> tuple[float | None, str]:
    if best_known is not None:
        return best_known, "best known"
    bound = max((result.lower_bound for result in results if result.lower_bound is not None), default=None)
    return bound, "optimum" if any(result.status == "optimal" for result in results) else "lower bound"
