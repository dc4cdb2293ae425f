"""The one JSON document that a command prints, on a standard output that nothing else can reach."""

import os
import sys
from typing import TextIO

_kept: TextIO | None = None


def keep_standard_output() -> None:
    """From here on, whatever else is printed, by Python or below it, goes to standard error."""
    global _kept
    if sys.stdout is not None and sys.stdout is sys.__stdout__ and sys.__stderr__ is not None:
        sys.stdout.flush()
        _kept = open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace")
        os.dup2(2, 1)


def print_json(text: str) -> None:
    print(text, file=_kept, flush=True)
