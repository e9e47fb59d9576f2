"""Numba itself. Its private cache classes are used if they still fit, and its public cache otherwise."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from rebarscan._numerics.compiling import UNCACHED


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    with suppress(ImportError, AttributeError, TypeError):
        from rebarscan._numerics.shared_cache import with_shared_cache

        return with_shared_cache(numba.njit(**options)(function))
    public = {name: value for name, value in options.items() if not name.startswith("no_")}
    try:
        return numba.njit(cache=True, **public)(function)
    except RuntimeError:  # no writable cache folder: compile in every run
        UNCACHED.append(function.__name__)
        return numba.njit(**public)(function)
