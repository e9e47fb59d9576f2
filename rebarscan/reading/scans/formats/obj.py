"""Wavefront OBJ: vertices and polygons. Normals, textures and groups say nothing about shape."""

import re

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii.headers import stated_unit
from rebarscan.reading.scans.ascii.lines import Marks, read_lines
from rebarscan.reading.scans.scan import MOST_FACES, MOST_POINTS, Scan, fan_triangles, finite_scan


def read_obj(data: bytes) -> Scan:
    text = narrow(data)
    if b"\0" in text:
        raise RebarScanError("is damaged or binary, not an OBJ file")
    if b"\\" in text:
        text = re.sub(rb"(?<=[\d \t])\\\r?\n", b" ", text)
    decimal = "," if re.search(rb"(?m)^v\s+[+-]?\d+,\d", text[:100_000]) else "."
    lines = read_lines(text, Marks(decimal=decimal), (1, 2, 3), 3 * MOST_FACES)
    vertices, polygons = lines.tagged(b"v ", b"f ")
    if len(vertices) == 0:
        raise RebarScanError("is not an OBJ file: no line starts with 'v'")
    check_count(len(vertices), "points", MOST_POINTS)
    points = lines.coordinates(vertices)
    corners, counts = lines.corners(polygons, skip=1, counted=False)
    # Vertices count from 1, or backwards from the last one so far.
    corners = np.where(corners < 0, corners + np.repeat(np.searchsorted(vertices, polygons), counts), corners - 1)
    if len(wrong := np.flatnonzero((corners < 0) | (corners >= len(points)))):
        raise lines.refusal(int(np.repeat(polygons, counts)[wrong[0]]), "a face uses a vertex that the file lacks")
    comments = [decode_line(line) for line in text[:2000].splitlines() if line.startswith(b"#")]
    return finite_scan(points, fan_triangles(corners, counts), stated_unit(comments))
