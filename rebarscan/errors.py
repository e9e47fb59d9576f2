"""What the package raises and warns."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rebarscan.notices import Notice, notice

# `warnings.catch_warnings` would do, but it is not safe across threads.
_collector: ContextVar[list[Notice] | None] = ContextVar("collector", default=None)


class RebarScanError(Exception):
    """A refusal. The message names the input and the cause, in one line."""


class RangeWarning(UserWarning):
    """A formula was used outside the range that its source covers."""


def missing_extra(purpose: str, package: str, extra: str) -> RebarScanError:
    return RebarScanError(f'{purpose} needs {package}: in the rebarscan folder, run pip install ".[{extra}]"')


@contextmanager
def naming(subject: object) -> Iterator[None]:
    """Put the name of the file, row or bar before any refusal raised inside."""
    try:
        yield
    except RebarScanError as error:
        error.args = (f"{subject}: {error}",)
        raise error from None


@contextmanager
def refused_as_damaged(what: str) -> Iterator[None]:
    """For a library that raises whatever its own parsers do."""
    try:
        yield
    except (RebarScanError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no `Exception`
        detail = (str(error).strip().splitlines() or [type(error).__name__])[0]
        detail = detail if isinstance(error, Exception) else "its decoder cannot make sense of it"
        raise RebarScanError(f"is truncated or damaged, or is not {what}: {detail:.120}") from None


@contextmanager
def collecting_range_warnings(notices: list[Notice]) -> Iterator[None]:
    """Add the range warnings of formulas to a result's own, instead of printing them."""
    token = _collector.set(notices)
    try:
        yield
    finally:
        _collector.reset(token)


def warn_of_range(code: str, message: str) -> None:
    notices = _collector.get()
    if notices is None:
        warnings.warn(message, RangeWarning, stacklevel=4)
    elif (found := notice(code, message)) not in notices:
        notices.append(found)
