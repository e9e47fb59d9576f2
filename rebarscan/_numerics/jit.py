"""Compiles the hot loops, which are called kernels, with numba.

A kernel calls only kernels of its own file, because numba's cache misses edits to other files.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from rebarscan._numerics.compiling import KERNELS

Function = TypeVar("Function", bound=Callable[..., Any])

_REORDERING = {"contract", "reassoc", "arcp", "nsz"}  # but NaN and infinity keep their meaning


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Its sums may be reordered, so that its loops use vector instructions."""
    return _compiled(function, fastmath=_REORDERING)


def inlined_kernel(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it."""
    return _compiled(function, fastmath=_REORDERING, inline="always")


def exact_kernel(function: Function) -> Function:
    """Compile a function whose arithmetic rounds as it is written, as must any that another kernel calls.

    A callee is optimised twice: alone, and again with its caller. The run that compiles uses the first copy, and later
    runs use the second. Reordered sums would round differently in the two, so a first run would give other figures.
    """
    return _compiled(function, fastmath=False)  # or it would take its caller's


def _compiled(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
        _drop_emptied_files(dispatcher.stats.cache_path)
    except RuntimeError:  # no cache folder can be written, so every run compiles
        dispatcher = numba.njit(**options)(function)
    KERNELS.append(dispatcher)
    return cast(Function, dispatcher)


@cache
def _drop_emptied_files(folder: str) -> None:
    """A power cut can leave a file of the cache empty, and numba would fail on it in every later run."""
    for file in Path(folder).glob("*.nb[ic]"):
        with suppress(OSError):
            if file.stat().st_size == 0:
                file.unlink()
