"""Runs an outside solver at arm's length.

A worker process gets the model as arrays and leaves its answer in a file, so nothing that a solver prints or breaks
reaches us. A warden stands between: it stops the worker and all that it started when we ask, or when we are gone.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import cloudpickle

from ..matrix import Answer, SolverFailure, Task
from .worker import ANSWER_FILE, JOB_FILE

_POLL_SECONDS = 0.02
_LOG_SHOWN = 300  # characters
_WORKER = "import sys; sys.path[:] = sys.argv[2:]; from lrp_milp.models.outside.worker import main; main(sys.argv[1])"


def solve(name: str, driver: Callable[[Task], Answer], task: Task) -> Answer:
    ends = time.time() + task.seconds
    bare = Task(task.matrix, task.seconds, task.scale, task.start, task.relax, task.seed)
    with TemporaryDirectory(prefix="lrp-") as folder:
        Path(folder, JOB_FILE).write_bytes(cloudpickle.dumps((driver, bare, ends)))
        log = Path(folder, "worker.log")
        was_stopped = _run(folder, log, lambda: task.should_stop() or time.time() >= ends)
        try:
            answer = pickle.loads(Path(folder, ANSWER_FILE).read_bytes())
        except FileNotFoundError:
            last_words = " ".join(log.read_text(errors="replace").split())[-_LOG_SHOWN:]
            answer = Answer("stopped") if was_stopped else f"it ended without an answer. {last_words}".strip()
    if isinstance(answer, str):
        raise SolverFailure(f"{name}: {answer}")
    return answer


def _run(folder: str, log: Path, should_stop: Callable[[], bool]) -> bool:
    """Whether the worker had to be stopped."""
    warden = [sys.executable, "-I", "-S", str(Path(__file__).with_name("warden.py")), folder]
    worker = [sys.executable, "-c", _WORKER, folder, *sys.path]
    scratch = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), folder)
    with (
        log.open("wb") as sink,
        subprocess.Popen(
            warden + worker,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=sink,
            stderr=sink,
            env=scratch,
            start_new_session=True,
        ) as process,
    ):
        while process.poll() is None and not should_stop():
            time.sleep(_POLL_SECONDS)
        if process.poll() is not None:
            return False
        with suppress(OSError):
            process.communicate(b"stop")
        return True
