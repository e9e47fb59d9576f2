"""Tells whoever waits that a kernel is being compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

UNCACHED: list[str] = []  # kernels for which no cache folder can be written
_waiting: list[Callable[[], None]] = []


@contextmanager
def on_each_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` for each kernel that has to be compiled instead of loaded from the cache."""
    _waiting.append(notify)
    try:
        yield
    finally:
        _waiting.remove(notify)


def announce() -> None:
    for notify in list(_waiting):
        notify()
