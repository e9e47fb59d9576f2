"""Files on the disk: their bytes, their hash and their version."""

import gzip
import hashlib
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rebarscan.errors import RebarScanError


def check_count(count: int, what: str, most: int) -> None:
    if count > most:
        raise RebarScanError(f"{count:,} {what} pass the limit of {most:,}; make the file smaller or split it")


def file_and_bar(path: Path) -> tuple[Path, int | None]:
    """`tray.asc#2` names the second bar in `tray.asc`, unless a file has that very name."""
    if (found := re.fullmatch(r"(.+\.\w+)#([1-9][0-9]{0,3})", path.name)) and not os.path.lexists(path):
        return path.with_name(found[1]), int(found[2])
    return path, None


def bar_in(path: Path, number: int) -> Path:
    return path.with_name(f"{path.name}#{number}")


def read_bytes(path: Path, most: int) -> bytes:
    with opening(path) as size:
        check_count(size, "bytes", most)
        return path.read_bytes()


def file_sha256(path: Path) -> str | None:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def file_version(path: Path) -> tuple[int, ...] | None:
    """Changes when the file does, which drops what was read from it from a cache."""
    with suppress(OSError, ValueError):
        return (status := file_and_bar(path)[0].stat()).st_mtime_ns, status.st_ctime_ns, status.st_ino, status.st_size
    return None


@contextmanager
def opening(path: Path) -> Iterator[int]:
    """Yields the file's size."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise RebarScanError("is a folder, not a file" if path.is_dir() else "is not an ordinary file")
        yield status.st_size
    except FileNotFoundError:
        raise RebarScanError("no such file") from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise RebarScanError(f"is truncated or damaged, or is not a .gz file: {error}") from None
    except (OSError, ValueError) as error:
        raise RebarScanError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
