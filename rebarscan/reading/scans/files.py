"""A scan's file, plain or inside .gz."""

import gzip
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from rebarscan.errors import RebarScanError
from rebarscan.reading.files import check_count, file_and_bar, file_sha256, opening
from rebarscan.reading.scans.limits import check_limits
from rebarscan.reading.scans.scan import MOST_BYTES
from rebarscan.reading.scans.suffixes import check_signature, is_packed, reader_for, suffix_of

_HEAD, _CHUNK = 1 << 16, 1 << 24
_SMALL = 1 << 27  # bytes that are unpacked before the whole size is known


def scan_bytes(path: Path) -> bytes:
    """Unpacked, once its header and its size have passed the limits."""
    suffix = suffix_of(path)
    with opening(path) as size:
        reader_for(suffix)
        check_count(size, "bytes", MOST_BYTES)
        with gzip.open(path) if is_packed(path) else path.open("rb") as file:

            def chunks() -> Iterator[bytes]:
                file.seek(0)
                return iter(partial(file.read, _CHUNK), b"")

            head = file.read(_SMALL if is_packed(path) else _HEAD)
            if is_packed(path):
                size = len(head)
                while chunk := file.read(_CHUNK):
                    check_count(size := size + len(chunk), "bytes or more, once unpacked,", MOST_BYTES)
            check_limits(head[:_HEAD], size, suffix, chunks)
            if size == len(head):
                return head
            check_signature(head[:_HEAD], size, suffix)
            file.seek(0)
            return file.read(size)


def scan_sha256(path: Path) -> str | None:
    """Of the file; for a .gltf whose numbers lie in other files, of their hashes and its own."""
    path = file_and_bar(path)[0]
    own, parts = file_sha256(path), list[str]()
    if own and suffix_of(path) == ".gltf":
        from rebarscan.reading.scans.formats.gltf import buffer_files

        with suppress(RebarScanError):
            parts = [file_sha256(path.parent / name) or "" for name in buffer_files(scan_bytes(path))]
    return hashlib.sha256(" ".join([own or "", *parts]).encode()).hexdigest() if parts else own
