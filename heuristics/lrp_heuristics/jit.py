"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import types

from .cache import MendingCache
from .linking import InnerCompiler, OuterCompiler

F = TypeVar("F", bound=Callable[..., Any])
njit: Any = numba.njit
# Casts that keep Numba from compiling a kernel once more, or from mixing signed and unsigned numbers into reals.
as_int: Callable[[Any], Any] = np.int64
as_index: Callable[[Any], Any] = np.uint32  # Numba tests a signed index at each use
as_bool: Callable[[Any], Any] = np.bool_
# Kernels allocate nothing, so they can do without reference counts, which would dominate their time.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}


@cache
def _digest(folder: Path) -> str:
    shared = Path(__file__).parent
    folders = {folder, shared, *(shared / name for name in ("limits", "plans", "descent"))}
    sources = sorted(path for each in folders for path in each.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


def _plain(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind in (types.int8, types.int16, types.int32) else kind


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    compiled = njit(**options, **_OPTIONS)(function)
    template_for = compiled.get_call_template

    def exact_template(args: Any, keywords: Any) -> Any:
        """Numba would compile once more for each literal and narrower whole number, and warn of records that differ."""
        template, signature, args, keywords = template_for(tuple(map(_plain, args)), keywords)
        template.cases = [case for case in template.cases if case.args == tuple(args)] or template.cases
        return template, signature, args, keywords

    compiled.get_call_template = exact_template
    return compiled


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk wherever a cache can be written."""
    # Numba would miss a change in a callee in another file, but it does keep caches apart by name.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    compiled = _compiled(function, forceinline=False, pipeline_class=OuterCompiler)
    with suppress(RuntimeError):
        compiled._cache = MendingCache(function)
    return compiled


def is_cached(compiled: Any) -> bool:
    """Whether an entry has somewhere to keep its code."""
    return isinstance(compiled._cache, MendingCache)


def kernel(function: F) -> F:
    """A kernel that only other kernels call. Unless told, it would inherit `forceinline` from its first caller."""
    return _compiled(function, forceinline=False, **_INNER)


def inline(function: F) -> F:
    """A small kernel that is merged into its callers."""
    return _compiled(function, forceinline=True, **_INNER)


def summing(function: F) -> F:
    """Such a kernel whose sums may be taken in any order, so that they run on vectors."""
    return _compiled(function, forceinline=True, fastmath={"reassoc", "contract"}, **_INNER)
