"""Writes files so that a killed run or a full disk leaves the earlier versions whole."""

import os
import secrets
import time
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from rebarscan.errors import RebarScanError

_DRAFT = ".rebarscan-{}.part"
_ABANDONED_AFTER = 3600  # seconds; a younger draft may belong to a run that is still going
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)  # seconds

Done = TypeVar("Done")


def save_files(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Put the files in place, in order, once all of them are on the disk. Refuses to replace any of `inputs`."""
    targets = [folder / name for name in files]
    drafts = [target.with_name(_DRAFT.format(secrets.token_hex(6))) for target in targets]
    try:
        _check_replaceable(targets, inputs)
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for draft, target in zip(drafts, targets, strict=True):
            _patiently(partial(draft.replace, target), target)
        _remove_abandoned_drafts(folder)
    except OSError as error:
        raise RebarScanError(f"{folder}: cannot be written: {error.strerror or error}") from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def folded(name: str) -> str:
    """Names that differ only in letter case or in Unicode form are one name on the disks of Windows and macOS."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def is_same_file(one: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return False


def _check_replaceable(targets: list[Path], inputs: Iterable[Path]) -> None:
    existing = [target for target in targets if target.exists()]
    names = {folded(target.name) for target in existing}
    namesakes = [path for path in inputs if folded(path.name) in names and path.exists()]
    for target in existing:
        if any(map(target.samefile, namesakes)):
            raise RebarScanError(f"{target}: is an input, and would be overwritten; choose another --out")
        # Excel locks what it shows; find that out before any file has moved.
        _patiently(partial(target.open, "r+b"), target).close()


def move_file(source: Path, target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _patiently(partial(source.replace, target), source)
    except OSError as error:
        raise RebarScanError(f"{source}: cannot be moved: {error.strerror or error}") from None


def _patiently(act: Callable[[], Done], file: Path) -> Done:
    """On Windows, a virus scanner or an indexer holds each new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return act()
        time.sleep(pause)
    try:
        return act()
    except PermissionError:
        raise RebarScanError(
            f"{file}: cannot be written, as another program has it open or it is read-only; close it, and run again"
        ) from None


def _remove_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob(_DRAFT.format("*")):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER:
                draft.unlink()
