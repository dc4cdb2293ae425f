"""The `lrp` command. Commands import what they need when they run, which keeps `lrp --help` quick."""

import io
import os
import signal
import sys
import threading
import warnings

from ..problem.errors import InputError, printable
from . import answers, comparing, deciding, files, solving, studies
from .commands import app

__all__ = ["app", "comparing", "deciding", "files", "main", "solving", "studies"]


def run(arguments: list[str] | None = None) -> object:
    """One command, by default that of this process. Gives its exit status."""
    warnings.showwarning = answers.tell
    try:
        app(arguments, prog_name="lrp")
    except SystemExit as ending:
        return ending.code
    except InputError as error:
        print("Error:", printable(error), file=sys.stderr)
        return 2
    return 0


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if "--json" in sys.argv and "--help" not in sys.argv:
        answers.keep_standard_output()
    status = run()
    if threading.active_count() > 1:
        # A solver that overran its limit cannot be stopped, and its answer is no longer wanted.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status if isinstance(status, int) else 1)
    raise SystemExit(status)
