"""Settings for a process that is the program's own: the command, or one that works for it."""

import atexit
import gc
import os
import threading
import time
from contextlib import suppress

# The kernels use the cores, and idle BLAS threads would spin on them.
ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def collect_garbage_seldom() -> None:
    """Numba's imports make a million lasting objects. Searching them for cycles took a third of a short run."""
    gc.set_threshold(1_000_000, 5, 20)
    atexit.register(gc.freeze)


def end_with(parent: int) -> None:
    """A process whose parent was killed would work on for nobody, or wait for ever to hand its result back."""

    def watch() -> None:
        import psutil

        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
