"""A cache for numba that starts quickly, and survives damage and other processes. It rests on `numba.core`."""

from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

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
        with suppress(OSError, NotImplementedError):
            self._claim = _lock(self._lock_file)
            self._claim.acquire(timeout=_LONGEST_COMPILE, poll_interval=0.02)
        if (compiled := self._load(*signature)) is not None:
            self._claim.release()
        else:
            announce()
        return compiled

    def save_overload(self, *compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(*compiled)
        self._claim.release()

    def _load(self, signature: Any, context: Any) -> Any:
        """Numba's own way first loads all that it needs to compile, which takes a third of a second."""
        try:
            return self._load_overload(signature, context)
        except Exception:  # unpickling raises whatever the damage leads it to
            with suppress(OSError):
                self.flush()
            return None


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, *_: Any) -> None:
        announce()


def with_shared_cache(dispatcher: Any, options: list[str]) -> Any:
    """Raises `AttributeError` if numba no longer has what this rests on, or one of these options."""
    dispatcher._cache, FunctionCache._load_overload, FunctionCache.flush  # noqa: B018
    attrgetter(*options)(dispatcher.targetdescr.options)
    try:
        cache = dispatcher._cache = _Cache(dispatcher.py_func)
        cache._lock_file = Path(cache.cache_path, f"{cache._impl.filename_base}.lock")
    except RuntimeError:  # no writable cache folder: compile in every run
        dispatcher._cache = _NoCache()
        UNCACHED.append(dispatcher.py_func.__name__)
    return dispatcher


def _lock(path: Path) -> Any:
    from filelock import FileLock

    return FileLock(path, thread_local=False)
