"""Tells whoever waits that kernels are being compiled. It does not import numba, which is slow to load."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

KERNELS: list[Any] = []  # all that have been imported
_SECONDS_BETWEEN_LOOKS = 0.3


def cache_is_unwritable() -> bool:
    """Whether this process compiled a kernel that it could not keep."""
    return any(each.stats.cache_misses and each.stats.cache_path is None for each in KERNELS)


@contextmanager
def on_each_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` for each kernel that is compiled meanwhile, and not loaded from the cache."""
    finished = Event()

    def watch(told: int) -> None:
        is_last_look = False
        while not is_last_look:
            is_last_look = finished.wait(_SECONDS_BETWEEN_LOOKS)
            while told < _count_compiled():
                told += 1
                notify()

    watcher = Thread(target=watch, args=(_count_compiled(),), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


def _count_compiled() -> int:
    return sum(len(each.stats.cache_misses) for each in list(KERNELS))
