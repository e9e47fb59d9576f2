"""Leica's PTX: for each set-up of the scanner, its pose and a grid of points in its own frame. In metres."""

import re
from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import narrow
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii._numbers import BLANK
from rebarscan.reading.scans.ascii.lines import Lines, Marks, read_lines
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import MOST_POINTS, Scan, finite_scan

_HEADER = 10  # lines: columns, rows, the scanner's place and three axes, and a 4 by 4 transform


def read_ptx(data: bytes) -> Scan:
    text = narrow(data)
    lines = read_lines(text, Marks(decimal="," if re.search(rb"\d,\d", text[:4000]) else "."), (0, 1, 2))
    remaining, clouds, rounding = np.flatnonzero(lines.kinds != BLANK), list[Array](), 0.0
    while len(remaining):
        count, transform = _header(lines, remaining[:_HEADER])
        rows, remaining = remaining[_HEADER : _HEADER + count], remaining[_HEADER + count :]
        if len(rows) < count:
            raise RebarScanError(
                f"is truncated: set-up {len(clouds) + 1} claims {count:,} points, and holds {len(rows):,}"
            )
        if (
            len(rows)
            and lines.fields[rows[-1]] < lines.fields[rows].min(initial=4, where=rows != rows[-1])
            and count > 1
        ):
            raise lines.refusal(int(rows[-1]), "the file is truncated in this row")
        own = lines.coordinates(rows)
        own = own[own.any(axis=1)]  # 0 0 0 marks a beam that did not return
        rounding = max(rounding, rounding_of(own))
        with np.errstate(all="ignore"):
            clouds.append(own @ transform[:3] + transform[3])
    return replace(finite_scan(np.concatenate(clouds or [np.zeros((0, 3))]), None, "m"), _rounding=rounding)


def _header(lines: Lines, header: Array) -> tuple[int, Array]:
    """The number of points, and the transform's first three columns; a point is a row vector."""
    sizes = [lines.shown(line).strip() for line in header[:2]]
    if not all(re.fullmatch("[0-9]{1,18}", size) for size in sizes):
        raise lines.refusal(int(header[0]), "a PTX set-up must start with its columns and rows, each on a line")
    if len(header) < _HEADER:
        raise lines.refusal(int(header[-1]), "the file is truncated in the header of a set-up")
    check_count(count := int(sizes[0]) * int(sizes[1]), "points", MOST_POINTS)
    if lines.fields[header[2:]].tolist() != [3] * 4 + [4] * 4:
        raise lines.refusal(int(header[2]), "the PTX header is damaged: it needs four lines of 3 numbers and four of 4")
    transform = lines.coordinates(header[6:])
    with np.errstate(all="ignore"):
        if not np.allclose(transform[:3] @ transform[:3].T, np.eye(3), atol=0.002):
            raise lines.refusal(int(header[6]), "this set-up's transform is no rotation, so it would distort the bar")
    return count, transform
