"""Shows how far the compiler has come, on the first run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from rebarscan._numerics.compiling import cache_is_unwritable
from rebarscan.cli.terminal import say

_KERNELS_TO_A_LINE = 10


@contextmanager
def compile_notice() -> Iterator[Callable[[], None]]:
    """Yields what to call for each kernel that is compiled."""
    numbers = count()

    def notify() -> None:
        done = next(numbers)
        if done == 0:
            say("Compiling for this computer, which takes about half a minute. That is kept for later runs.")
        elif done % _KERNELS_TO_A_LINE == 0:
            say(f"{done} parts compiled")

    yield notify
    if next(numbers) and cache_is_unwritable():
        say("No cache folder can be written, so every run compiles. Set NUMBA_CACHE_DIR to one that can.")
