"""Tells whoever waits that a kernel is being compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

UNCACHED: list[str] = []  # kernels for which no cache folder can be written
_waiting: list[Callable[[], None]] = []


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled instead of loaded from the cache."""
    _waiting.append(notify)
    try:
        yield
    finally:
        if notify in _waiting:
            _waiting.remove(notify)


def announce() -> None:
    while _waiting:
        _waiting.pop()()
