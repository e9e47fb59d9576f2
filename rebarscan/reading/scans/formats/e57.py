"""ASTM E57, through the optional pye57: every scan in the file, moved by its pose. In metres."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError, missing_extra, refused_as_damaged
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import MOST_POINTS, Scan, finite_scan

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")


def read_e57(data: bytes) -> Scan:
    if not data.startswith(b"ASTM-E57") or len(data) < 48:
        raise RebarScanError("is not an E57 file, or is truncated in its header")
    if len(data) < (claimed := int.from_bytes(data[16:24], "little")):
        raise RebarScanError(f"is truncated: its header claims {claimed:,} bytes, and it holds {len(data):,}")
    try:
        import pye57
    except ImportError:
        raise missing_extra("reading E57", "pye57", "e57") from None
    # A copy under a plain name: the library reads only files, and these are the bytes that were hashed.
    with TemporaryDirectory() as folder:
        (copy := Path(folder, "scan.e57")).write_bytes(data)
        with refused_as_damaged("an E57 file"), pye57.E57(str(copy)) as file, np.errstate(all="ignore"):
            headers = [header for number in range(file.scan_count) if (header := file.get_header(number)).point_count]
            check_count(sum(header.point_count for header in headers), "points", MOST_POINTS)
            own = [_points(file, header) for header in headers]
            clouds = [_posed(points, header.node) for points, header in zip(own, headers, strict=True)]
    scan = finite_scan(np.concatenate(clouds or [np.zeros((0, 3))]), None, "m")
    return replace(scan, _rounding=max(map(rounding_of, own)))


def _points(file: Any, header: Any) -> Array:
    """Without those that the file marks as invalid, or as only a direction."""
    axes = _CARTESIAN if _CARTESIAN[0] in header.point_fields else _SPHERICAL
    state = "cartesianInvalidState" if axes is _CARTESIAN else "sphericalInvalidState"
    values, buffers = file.make_buffers([*axes, *[state] * (state in header.point_fields)], header.point_count)
    reader = header.points.reader(buffers)
    try:
        if (held := reader.read()) != header.point_count:
            raise RebarScanError(f"is damaged: a scan claims {header.point_count:,} points, and holds {held:,}")
    finally:
        reader.close()
    points = np.stack([values[axis] for axis in axes], axis=1).astype(float)
    if axes is _SPHERICAL:
        distance, azimuth, elevation = points.T
        level = distance * np.cos(elevation)
        points = np.c_[level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)]
    return points[values[state] == 0] if state in values else points


def _posed(points: Array, node: Any) -> Array:
    """The parts are taken by name, as files differ in their order. One that is unset is missing, 0 or NaN."""
    from scipy.spatial.transform import Rotation

    def values(name: str, parts: str) -> Array:
        paths = (f"pose/{name}/{part}" for part in parts)
        return np.nan_to_num([node[path].value() if node.isDefined(path) else 0.0 for path in paths])

    if np.linalg.norm(quaternion := values("rotation", "xyzw")) > 1e-9:
        points = Rotation.from_quat(quaternion).apply(points)
    return np.asarray(points + values("translation", "xyz"))
