"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

from .cache import MendingCache
from .linking import InnerCompiler, OuterCompiler

F = TypeVar("F", bound=Callable[..., Any])
njit: Any = numba.njit
# Casts that keep Numba from compiling a kernel once more for a narrower or a literal type.
as_int: Callable[[Any], Any] = np.int64
as_index: Callable[[Any], Any] = np.uint32  # Numba tests a signed index at each use
as_bool: Callable[[Any], Any] = np.bool_
# Kernels allocate nothing, so they can do without reference counts, which would dominate their time.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _digest(folder: Path) -> str:
    shared = Path(__file__).parent
    folders = {folder, shared, *(shared / name for name in ("limits", "plans", "descent"))}
    sources = sorted(path for each in folders for path in each.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk wherever a cache can be written."""
    # Numba would miss a change in a callee in another file, but it does keep caches apart by name.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    compiled = njit(pipeline_class=OuterCompiler, **_OPTIONS)(function)
    with suppress(RuntimeError):
        compiled._cache = MendingCache(function)
    return compiled


def kernel(function: F) -> F:
    """A kernel that only other kernels call."""
    return njit(no_cpython_wrapper=True, pipeline_class=InnerCompiler, **_OPTIONS)(function)


def inline(function: F) -> F:
    """A small kernel that is merged into its callers."""
    return njit(no_cpython_wrapper=True, pipeline_class=InnerCompiler, forceinline=True, **_OPTIONS)(function)


def summing(function: F) -> F:
    """Such a kernel whose sums may be taken in any order, so that they run on vectors."""
    options = {"forceinline": True, "fastmath": {"reassoc", "contract"}, **_OPTIONS}
    return njit(no_cpython_wrapper=True, pipeline_class=InnerCompiler, **options)(function)
