"""Spreads work over the cores.

Kernels release the GIL and run on a thread pool, because numba's own `parallel=True` survives neither a fork nor
callers that use threads.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, TypeVar

Value = TypeVar("Value")

_thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


def available_cores() -> int:
    """That this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """That work may use here and now."""
    return min(_thread_limit.get() or available_cores(), available_cores())


@contextmanager
def limited_threads(count: int | None) -> Iterator[None]:
    """Keep the work inside to so many threads; None is all cores."""
    token = _thread_limit.set(count)
    try:
        yield
    finally:
        _thread_limit.reset(token)


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool for each process: a forked child inherits no threads. The caller keeps a core for itself."""
    return ThreadPoolExecutor(max(available_cores() - 1, 1), thread_name_prefix="rebarscan")


def in_background(work: Callable[[], Value]) -> Callable[[], Value]:
    """Start work that releases the GIL, if there is a core for it. Returns what to call, once, for its value.

    That call does the work itself if no core has taken it up yet.
    """
    if thread_count() == 1:
        return work
    started = _pool(os.getpid()).submit(work)
    return lambda: work() if started.cancel() else started.result()


def on_spare_core(work: Callable[[], Value]) -> Callable[[], Value]:
    """The same for work that would itself spread over the cores: it keeps to one."""

    def alone() -> Value:
        with limited_threads(1):
            return work()

    return in_background(alone)


def in_parallel(loop: Callable[..., None], count: int, *arguments: Any, grain: int = 1) -> None:
    """Call `loop(start, stop, *arguments)` on shares of `range(count)`, none smaller than `grain`."""
    shares = max(1, min(thread_count(), count // grain))
    bounds = [count * share // shares for share in range(shares + 1)]
    others = [in_background(partial(loop, bounds[i], bounds[i + 1], *arguments)) for i in range(1, shares)]
    loop(bounds[0], bounds[1], *arguments)
    for finish in others:
        finish()
