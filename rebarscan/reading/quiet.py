"""Keeps a decoder's own report of a panic from the user, who gets our refusal instead."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_STANDARD_ERROR = 2
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def without_panic_text() -> Iterator[None]:
    """Rust writes it straight to the process's standard error, before Python sees any exception."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        with suppress(OSError, AttributeError, ValueError):  # a windowed program has no standard error
            sys.stderr.flush()
            undo.callback(os.close, kept := os.dup(_STANDARD_ERROR))
            undo.callback(os.close, nowhere := os.open(os.devnull, os.O_WRONLY))
            undo.callback(os.dup2, kept, _STANDARD_ERROR)
            os.dup2(nowhere, _STANDARD_ERROR)
        yield
