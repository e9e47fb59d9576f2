"""Numba itself. Its private options and cache classes are used if they still fit, and its public ones otherwise."""

import operator
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from rebarscan._numerics.compiling import UNCACHED

_PUBLIC = {"nogil": True, "error_model": "numpy"}
_PRIVATE = {"_nrt": False, "no_cfunc_wrapper": True}


def dispatcher_of(function: Callable[..., Any], scope: dict[str, Any], options: dict[str, Any]) -> Any:
    """The function finds its global names in `scope`."""
    function = FunctionType(function.__code__, scope)
    with suppress(ImportError, AttributeError, TypeError):
        from rebarscan._numerics.shared_cache import with_shared_cache

        # A cache's name ignores the options, and code that counts references would crash in this one.
        function.__qualname__ += "_uncounted"
        dispatcher = numba.njit(**_PUBLIC, **_PRIVATE, **options)(function)
        return dispatcher if "no_cpython_wrapper" in options else with_shared_cache(dispatcher, [*_PRIVATE])
    function.__qualname__ = function.__name__
    public = _PUBLIC | {name: value for name, value in options.items() if not name.startswith("no_")}
    try:
        return numba.njit(cache=True, **public)(function)
    except RuntimeError:  # no writable cache folder: compile in every run
        UNCACHED.append(function.__name__)
        return numba.njit(**public)(function)


def scope_of(names: dict[str, Any]) -> dict[str, Any]:
    """For the kernels of a file. Numba would compile `min`, `max` and `int` as functions, anew for each type."""
    return names | ({} if numba.config.DISABLE_JIT else _INSTRUCTIONS)


def _choice(beats: Callable[[Any, Any], Any]) -> Any:
    def choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = values
        compare = context.get_function(beats, numba.boolean(*signature.args))
        return builder.select(compare(builder, (second, first)), second, first)

    def typed(context: Any, first: Any, second: Any) -> Any:
        kind = context.unify_types(numba.types.unliteral(first), numba.types.unliteral(second))
        return kind(kind, kind), choose

    return intrinsic(typed)


_INSTRUCTIONS = {"min": _choice(operator.lt), "max": _choice(operator.gt), "int": np.int64, "float": np.float64}
