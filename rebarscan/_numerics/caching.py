"""Numba itself, with a cache that survives damage and other processes."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache

from rebarscan._numerics.compiling import UNCACHED, announce

_LONGEST_COMPILE = 20  # seconds


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache that a crash has emptied, or a full disk, costs only the time to compile.

    A process that must compile a kernel claims it, so that another waits for it and does not do the same.
    """

    _claim: Any = None

    def load_overload(self, *signature: Any) -> Any:
        if (compiled := self._load(*signature)) is not None:
            return compiled
        from filelock import FileLock

        announce()
        self._claim = FileLock(Path(self.cache_path, f"{self._impl.filename_base}.lock"), thread_local=False)
        with suppress(OSError, NotImplementedError):
            self._claim.acquire(timeout=_LONGEST_COMPILE, poll_interval=0.02)
        if (compiled := self._load(*signature)) is not None:
            self._claim.release()
        return compiled

    def save_overload(self, *compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(*compiled)
        self._claim.release()

    def _load(self, *signature: Any) -> Any:
        try:
            return super().load_overload(*signature)
        except Exception:  # unpickling raises whatever the damage leads it to
            with suppress(OSError):
                self.flush()
            return None


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, *_: Any) -> None:
        announce()


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    try:
        dispatcher._cache = _Cache(function)
    except RuntimeError:  # no writable cache folder: compile in every run
        dispatcher._cache = _NoCache()
        UNCACHED.append(function.__name__)
    return dispatcher
