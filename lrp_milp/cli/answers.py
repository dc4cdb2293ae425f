"""The two streams: notices on standard error, and a JSON answer on a standard output that nothing else can reach."""

import io
import json
import os
import sys
from pathlib import Path
from typing import TextIO

from ..problem.errors import printable

_kept: TextIO | None = None
told: set[str] = set()


def tell(message: object, *_: object, **__: object) -> None:
    told.add(str(message))
    print("Note:", printable(message), file=sys.stderr)


def keep_standard_output() -> None:
    """From here on, whatever else is printed, by Python or below it, goes to standard error."""
    global _kept
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout is sys.__stdout__ and sys.__stderr__ is not None:
        sys.stdout.flush()
        _kept = open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace")
        os.dup2(2, 1)


def print_json(text: str) -> None:
    print(text, file=_kept, flush=True)


def say_written(path: Path, as_json: bool, **facts: object) -> None:
    if as_json:
        return print_json(json.dumps({"output": str(path), **facts}))
    print(f"Wrote {path}")
