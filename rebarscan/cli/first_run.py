"""Shows how far the compiler has come, and starts a second process to help it."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from threading import Thread

from rebarscan._numerics.compiling import UNCACHED
from rebarscan._numerics.jit import available_cores
from rebarscan.cli.terminal import say

USUAL_KERNELS = 31  # that an ordinary analysis compiles
_BETWEEN_LINES = 5  # kernels


@contextmanager
def compile_notice(cores: int | None = None) -> Iterator[Callable[[], None]]:
    """Yields what to call for each kernel that is compiled. The helper lasts no longer than this."""
    numbers, helpers = count(), list[subprocess.Popen[bytes]]()

    def notify() -> None:
        if not (done := next(numbers)):
            say("Compiling for this computer. That is kept for later runs.")
            if (cores or available_cores()) > 1 and not UNCACHED:  # it hands its work over through the cache
                with suppress(OSError):
                    helpers.append(_helper(notify))
        elif done % _BETWEEN_LINES == 0:
            say(f"{done} of about {USUAL_KERNELS} parts compiled" if done < USUAL_KERNELS else f"{done} parts compiled")

    try:
        yield notify
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
    if next(numbers) and UNCACHED:
        say("No cache folder can be written, so every run compiles. Set NUMBA_CACHE_DIR to one that can.")


def _helper(notify: Callable[[], None]) -> subprocess.Popen[bytes]:
    """It writes a line for each kernel, and ends with this process, however that ends."""
    command = [sys.executable, "-P", "-m", "rebarscan.cli.compile_ahead", str(os.getpid())]
    helper = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)

    def relay() -> None:
        for _ in helper.stdout or ():
            notify()

    Thread(target=relay, daemon=True).start()
    return helper
