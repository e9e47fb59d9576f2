"""Checks a scan against the limits from its header and its size, before any memory is taken for it."""

import re
from collections.abc import Callable, Iterator

from rebarscan.reading.files import check_count
from rebarscan.reading.scans.scan import MOST_BYTES, MOST_FACES, MOST_POINTS
from rebarscan.reading.scans.suffixes import TEXT_SUFFIXES, is_binary_stl

_MOST_LINES = dict.fromkeys((*TEXT_SUFFIXES, ".ptx"), MOST_POINTS) | {".obj": 3 * MOST_FACES}
_COUNTS = {
    ".ply": ((rb"element\s+vertex\s+(\d{1,30})", "points"), (rb"element\s+face\s+(\d{1,30})", "triangles")),
    ".pcd": ((rb"(?m)^POINTS\s+(\d{1,30})", "points"),),
    ".pts": ((rb"\A\s*(\d{1,12})[ \t]*[\r\n]", "points"),),
}


def check_limits(head: bytes, size: int, suffix: str, chunks: Callable[[], Iterator[bytes]]) -> None:
    """`chunks` goes through the whole file, which is needed only to count the lines of a large one."""
    check_count(size, "bytes", MOST_BYTES)
    if is_binary_stl(head, size):
        check_count(int.from_bytes(head[80:84], "little"), "triangles", MOST_FACES)
    if head.startswith(b"LASF"):
        check_count(las_point_count(head), "points", MOST_POINTS)
    for pattern, what in _COUNTS.get(suffix, ()):
        if found := re.search(pattern, head):
            check_count(int(found[1]), what, MOST_POINTS if what == "points" else MOST_FACES)
    if suffix == ".ptx" and (found := re.match(rb"\s*(\d{1,12})\s+(\d{1,12})\s", head)):
        check_count(int(found[1]) * int(found[2]), "points", MOST_POINTS)
    if size > 4 * (most := _MOST_LINES.get(suffix, MOST_BYTES)):
        ending, lines = b"\n" if b"\n" in head else b"\r", 0
        for chunk in chunks():
            check_count(lines := lines + chunk.count(ending), "lines or more", most)


def las_point_count(head: bytes) -> int:
    """Version 1.4 has a wider count than the earlier ones."""
    is_wide = len(head) >= 255 and head[25] >= 4
    return int.from_bytes(head[247:255] if is_wide else head[107:111], "little")
