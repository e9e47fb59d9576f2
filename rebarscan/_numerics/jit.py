"""Compiles the hot loops and spreads them over the cores.

Kernels release the GIL and run on a thread pool, because numba's own `parallel=True` survives
neither a fork nor callers that use threads. A kernel calls only kernels of its own file, because
numba's cache misses edits to other files. It allocates nothing, so that it needs no counting of
references, which is slow to compile: its caller gives it room to work in.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, update_wrapper
from typing import Any, TypeVar, cast

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

_REORDERING = {"contract", "reassoc", "arcp", "nsz"}  # lets loops vectorise, and keeps NaN meaningful
_placing = threading.Lock()
_thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


class Kernel:
    """Stands in for a compiled function until it is called, as numba takes a third of a second to import."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        self._compiled: Any = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.dispatcher())(*arguments)

    def dispatcher(self) -> Any:
        """A kernel can call only numba's own objects, so all those of its file are made at once."""
        from rebarscan._numerics.caching import dispatcher_of, scope_of

        with _placing:
            if self._compiled is None:
                scope = scope_of(names := self.function.__globals__)
                for name, kernel in list(names.items()):
                    if isinstance(kernel, Kernel) and kernel.function.__globals__ is names:
                        scope[name] = kernel._compiled = dispatcher_of(kernel.function, scope, kernel.options)
        return self._compiled


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, Kernel(function, options))


def kernel(function: Function) -> Function:
    return _compile(function, fastmath=_REORDERING)


def inner_kernel(function: Function) -> Function:
    """For one that only kernels call, which spares compiling a way in from Python."""
    return _compile(function, fastmath=_REORDERING, no_cpython_wrapper=True)


def inlined_kernel(function: Function) -> Function:
    """For a helper in a hot loop."""
    return _compile(function, fastmath=_REORDERING, forceinline=True, no_cpython_wrapper=True)


def exact_inner_kernel(function: Function) -> Function:
    return _compile(function, no_cpython_wrapper=True)


def exact_kernel(function: Function) -> Function:
    """A kernel whose arithmetic rounds as written."""
    return _compile(function)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    return min(_thread_limit.get() or available_cores(), available_cores())


@contextmanager
def limited_threads(count: int | None) -> Iterator[None]:
    token = _thread_limit.set(count)
    try:
        yield
    finally:
        _thread_limit.reset(token)


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool for each process: a forked child inherits no threads."""
    return ThreadPoolExecutor(available_cores(), thread_name_prefix="rebarscan")


def in_background(work: Callable[[], Value]) -> Callable[[], Value]:
    """Start work that releases the GIL, if there is a core for it. Returns what waits for its value."""
    return _pool(os.getpid()).submit(work).result if thread_count() > 1 else work


def on_spare_core(work: Callable[[], Value]) -> Callable[[], Value]:
    """The same for work that would itself spread over the cores: it keeps to one."""

    def alone() -> Value:
        with limited_threads(1):
            return work()

    return in_background(alone)


def in_parallel(
    loop: Callable[..., None], count: int, *arguments: Any, grain: int = 1, scratch: tuple[Any, ...] = ()
) -> None:
    """Call `loop(start, stop, *arguments, *scratch)` on shares of `range(count)`, none smaller than `grain`.

    Each share has its own copy of the arrays in `scratch`.
    """
    shares = max(1, min(thread_count(), count // grain))
    bounds = [count * share // shares for share in range(shares + 1)]
    others = [
        _pool(os.getpid()).submit(loop, bounds[i], bounds[i + 1], *arguments, *(each.copy() for each in scratch))
        for i in range(1, shares)
    ]
    loop(bounds[0], bounds[1], *arguments, *scratch)
    for other in others:
        other.result()
