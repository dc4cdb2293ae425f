"""Who is told while a kernel is compiled or loaded. Numba is not imported here, so watching costs nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

Work = Literal["compiling", "loading"]
Watcher = Callable[[int, str], None]  # hears 1 at the start and -1 at the end, with the kernel's module
_watchers: list[tuple[Work, Watcher]] = []


@contextmanager
def watching(work: Work, watcher: Watcher) -> Iterator[None]:
    _watchers.append((work, watcher))
    try:
        yield
    finally:
        _watchers.remove((work, watcher))


@contextmanager
def announcing(work: Work, module: str) -> Iterator[None]:
    told = [watcher for wanted, watcher in list(_watchers) if wanted == work]
    for watcher in told:
        watcher(1, module)
    try:
        yield
    finally:
        for watcher in told:
            watcher(-1, module)
