"""STL, binary or ASCII."""

import re

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import narrow
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii.lines import Marks, read_lines
from rebarscan.reading.scans.formats._welding import number_distinct
from rebarscan.reading.scans.scan import MOST_FACES, MOST_POINTS, Scan, finite_scan

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def read_stl(data: bytes) -> Scan:
    claimed = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    size = _HEADER + claimed * _FACET.itemsize
    # Binary files may start with "solid" too, so the size decides first.
    if len(data) != size and _is_ascii(data):
        return _read_ascii(narrow(data))
    if len(data) < _HEADER or b"\0" not in data[:2000]:
        raise RebarScanError("is not an STL file, or is truncated in its header")
    if len(data) < size:
        held = (len(data) - _HEADER) // _FACET.itemsize
        raise RebarScanError(
            f"is truncated, or no STL file: its header claims {claimed:,} triangles, and it holds {held:,}"
        )
    if len(data) - size >= _FACET.itemsize and data[size:].strip(b"\0 \r\n"):
        raise RebarScanError(f"is damaged, or no STL file: it holds more than the {claimed:,} triangles that it claims")
    check_count(claimed, "triangles", MOST_FACES)
    return _welded(np.frombuffer(data, _FACET, claimed, _HEADER)["corners"].copy().reshape(-1, 3))


def _is_ascii(data: bytes) -> bool:
    try:
        head = narrow(data[:1024]).lstrip()
    except RebarScanError:
        return False
    return head[:5].lower() == b"solid" and b"\0" not in head


def _read_ascii(text: bytes) -> Scan:
    decimal = "," if re.search(rb"(?i)vertex\s+[+-]?\d+,\d", text[:4000]) else "."
    lines = read_lines(text, Marks(decimal=decimal), (1, 2, 3), 7 * MOST_FACES)
    vertices, facets = lines.tagged(b"ve", b"fa")
    if b"endsolid" not in text[-2000:].lower().replace(b" ", b""):
        raise lines.refusal(len(lines.kinds) - 1, "the file is truncated: it stops before 'endsolid'")
    owned = np.diff(np.searchsorted(vertices, np.r_[0, facets, len(lines.kinds)]))
    if len(wrong := np.flatnonzero(owned != np.r_[0, np.full(len(facets), 3)])):
        line = facets[wrong[0] - 1] if wrong[0] else vertices[0]
        raise lines.refusal(int(line), "a facet does not have three vertices")
    return _welded(lines.coordinates(vertices))


def _welded(corners: Array) -> Scan:
    """STL repeats each vertex in every triangle that uses it."""
    first, number = np.empty(len(corners), np.int64), np.empty(len(corners), np.int64)
    table = np.zeros(1 << int(1.3 * len(corners)).bit_length(), np.int32)
    count = number_distinct(corners.view(np.uint32), table, first, number)
    check_count(count, "points", MOST_POINTS)
    return finite_scan(corners[first[:count]], number.reshape(-1, 3))
