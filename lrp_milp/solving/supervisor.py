"""Runs a method in a thread of its own, so that the time limit and Ctrl-C hold whatever the method is doing."""

import math
import threading
from collections.abc import Callable

from ..problem.errors import InputError
from ..problem.result import Progress, Result
from .first_run import easing_compilation
from .no_plan import explain
from .run import Run

OnProgress = Callable[[Progress], object]
_TICK = 0.1
_GRACE = 1.2


def supervise(run: Run, method: Callable[[Run], None], on_progress: OnProgress | None = None) -> Result:
    failures: list[Exception] = []
    finished = threading.Event()

    def work() -> None:
        try:
            with run.clock.excusing_kernels(run.seconds), easing_compilation(run):
                run.attempt(method)
                if run.options.explain and run.bound == math.inf:
                    explain(run)
        except Exception as error:
            failures.append(error)
        finally:
            finished.set()

    interrupted = False
    try:
        threading.Thread(target=work, name="lrp-method").start()
        while not finished.wait(_TICK) and run.clock() < run.seconds * 1.05 + _GRACE:
            if on_progress:
                on_progress(run.shown_progress())
    except KeyboardInterrupt:
        interrupted = True
        run.cancelled.set()
        finished.wait(_GRACE)
    finally:
        run.cancelled.set()
    for error in failures:
        if isinstance(error, InputError):
            raise error
        run.notes.append(f"The stage '{run.stage}' failed ({type(error).__name__}: {error}). What came before stands.")
    if run.verdict is None and run.stopgap is not None:
        run.offer(run.problem.to_tours(run.stopgap))
    return run.result(interrupted)
