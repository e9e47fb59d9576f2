"""The variable `bar` that the thesis's scripts save (Zheng and Liu 2021, Appendix A.1). In mm.

SciPy reads a structure. An object of a class, and a file of version 7.3, need the optional mat-io.
"""

import io
import math
import warnings
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError, missing_extra, refused_as_damaged
from rebarscan.notices import notice
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.scan import MOST_BYTES, MOST_POINTS, Scan, finite_scan

_HEADER = 128  # bytes
# The types of element, by MathWorks' MAT-File Format; then the classes of array, and a flag.
_MATRIX, _COMPRESSED, _NUMBERS = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCTURES, _SPARSE, _OPAQUE, _IS_COMPLEX = 1, (2, 3), 5, (16, 17), 0x800


def read_mat(data: bytes) -> Scan:
    """The scanned points if it has them, and otherwise the grid that was interpolated from those."""
    bar = _variable(data)
    for part in ("rotated", "scan"):
        x, y, z = (_numbers(bar, part, name) for name in "XYZ")
        if x.size == y.size == z.size > 0:
            points = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
            break
    else:
        part, points = "mesh", _grid_points(*(_numbers(bar, "mesh", name) for name in ("Z", "theta", "rho")))
    check_count(len(points), "points", MOST_POINTS)
    return finite_scan(points, None, None, notice("matlab_part", f"The points are those of bar.{part}."))


def _grid_points(z: Array, theta: Array, rho: Array) -> Array:
    if not (z.size and theta.size and rho.size):
        raise RebarScanError(
            "its variable 'bar' has no points: it needs bar.mesh with Z, theta and rho, or bar.rotated with X, Y and Z"
        )
    if z.shape != rho.shape:
        if rho.ndim != 2 or z.size not in rho.shape:
            raise RebarScanError(f"bar.mesh.rho has the shape {rho.shape}, which does not suit {z.size} values of Z")
        z = z.reshape((1, -1) if z.size == rho.shape[1] else (-1, 1))
    if theta.shape != rho.shape:
        if theta.size * z.size != rho.size:
            raise RebarScanError(f"bar.mesh.theta has the shape {theta.shape}, and bar.mesh.rho {rho.shape}")
        theta = theta.reshape((-1, 1) if z.shape[0] == 1 else (1, -1))
    z, theta, rho = (each[np.isfinite(rho)] for each in np.broadcast_arrays(z, theta, rho))
    with np.errstate(all="ignore"):
        if np.abs(theta).max(initial=0) > 4 * np.pi:
            raise RebarScanError(f"bar.mesh.theta reaches {np.abs(theta).max():.0f}, but must be in radians")
        return np.column_stack([rho * np.cos(theta), rho * np.sin(theta), z])


def _variable(data: bytes) -> Any:
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    if not data.startswith(b"MATLAB") or len(data) < _HEADER:
        raise RebarScanError("is not a MATLAB data file of version 5 or later, or is truncated in its header")
    needs_mat_io = data[124:128] in (b"\0\2IM", b"\2\0MI")  # version 7.3
    with refused_as_damaged("a MATLAB data file"), warnings.catch_warnings(action="ignore"):
        if not needs_mat_io:
            _check_variables(data)
            found = loadmat(io.BytesIO(data))
            needs_mat_io = "bar" not in found or isinstance(found["bar"], MatlabOpaque)
            needs_mat_io &= any(isinstance(each, MatlabOpaque) for each in found.values())
        if needs_mat_io:
            found = _through_mat_io(data)
    if "bar" not in found:
        names = ", ".join(name for name in found if not name.startswith("__")) or "none"
        raise RebarScanError(
            f"holds no variable 'bar', as the thesis's scripts save it. Its variables are: {names[:200]}"
        )
    return found["bar"]


def _check_variables(data: bytes) -> None:
    """Each must be whole. A packed one has a checksum, which SciPy would look at only after it has used the content."""
    order: Any = "little" if data[126:128] == b"IM" else "big"
    start, unpacked = _HEADER, 0
    while start < len(data):
        kind, size = (int.from_bytes(data[at : at + 4], order) for at in (start, start + 4))
        if (end := start + 8 + size) > len(data):
            raise RebarScanError(f"is truncated: a variable needs {end:,} bytes, and the file has {len(data):,}")
        if kind != _COMPRESSED:
            _check_matrix(memoryview(data)[start + 8 : end], order)
        stream, rest = zlib.decompressobj(), data[start + 8 : end] if kind == _COMPRESSED else b""
        while rest and not stream.eof:
            unpacked += len(stream.decompress(rest, 1 << 24))
            check_count(unpacked, "bytes or more, once unpacked,", MOST_BYTES)
            rest = stream.unconsumed_tail
        start = end


def _check_matrix(body: memoryview, order: Any) -> None:
    """One that is not packed has no checksum, and SciPy aborts the process on an element that is out of place."""
    own, children, start = list[memoryview](), 0, 0
    while start < len(body):
        kind, size = (int.from_bytes(body[at : at + 4], order) for at in (start, start + 4))
        kind, size, first = (kind & 0xFFFF, kind >> 16, start + 4) if kind >> 16 else (kind, size, start + 8)
        if (kind != _MATRIX and (children or kind not in _NUMBERS)) or first + size > len(body):
            raise RebarScanError("is damaged: one of its arrays has an element of no known type or size")
        if kind == _MATRIX:
            _check_matrix(body[first : first + size], order)
            children += 1
        else:
            own.append(body[first : first + size])
        start = first + size + -(first + size) % 8
    if body and not _is_whole(own, children, order):
        raise RebarScanError("is damaged: one of its arrays does not have the size that it claims")


def _is_whole(own: list[memoryview], children: int, order: Any) -> bool:
    """`own` are an array's flags, shape and name, and then its numbers or the names of its fields."""
    flags = int.from_bytes(own[0][:4], order)
    if len(own[0]) != 8 or flags & 0xFF in _OPAQUE:
        return len(own[0]) == 8 and children == 1
    shape = [int.from_bytes(own[1][at : at + 4], order) for at in range(0, len(own[1]), 4)]
    if len(shape) < 2 or flags & 0xFF == _CELL:
        return len(shape) > 1 and (len(own), children) == (3, math.prod(shape))
    if flags & 0xFF in _STRUCTURES:
        fields = len(own[-1]) // max(int.from_bytes(own[-2], order), 1)
        return (len(own), children) == (3 + (flags & 0xFF), math.prod(shape) * fields)
    return (len(own), children) == (4 + bool(flags & _IS_COMPLEX) + 2 * (flags & 0xFF == _SPARSE), 0)


def _through_mat_io(data: bytes) -> dict[str, Any]:
    try:
        from matio import load_from_mat
    except ImportError:
        raise missing_extra("reading an object of a MATLAB class, or version 7.3,", "mat-io", "matlab") from None
    with TemporaryDirectory() as folder:
        (copy := Path(folder, "scan.mat")).write_bytes(data)
        return dict(load_from_mat(str(copy), raw_data=True))


def _numbers(value: Any, *names: str) -> Array:
    """That field of a structure or an object; empty if it has none, or if that holds no real numbers."""
    for name in names:
        value = getattr(value, "properties", value)
        if isinstance(value, np.ndarray) and name in (value.dtype.names or ()):
            if value.size > 1:
                raise RebarScanError(f"holds {value.size} bars in one variable; save each in a file of its own")
            value = value[name].flat[0] if value.size else None
        else:
            value = value.get(name) if isinstance(value, dict) else None
    return value.astype(float) if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" else np.zeros(0)
