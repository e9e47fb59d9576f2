"""Scans from files and from memory."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from rebarscan.errors import RebarScanError, naming
from rebarscan.notices import notice
from rebarscan.reading.files import check_count, file_and_bar, read_bytes
from rebarscan.reading.scans.files import scan_bytes, scan_sha256
from rebarscan.reading.scans.scan import MOST_BYTES, MOST_POINTS, Scan, finite_scan
from rebarscan.reading.scans.suffixes import check_signature, is_packed, reader_for, stem_of, suffix_of


def read_scan(path: str | os.PathLike[str]) -> Scan:
    """The points, and any faces, of a scanner's export or a mesh, in the file's own coordinates.

    Raises `RebarScanError`, naming the file and the cause, if it cannot be read whole.
    """
    from rebarscan._numerics.threads import in_background

    path, bar = file_and_bar(Path(path))
    if bar:
        whole = read_scan(path)
        return replace(whole, name=f"{whole.name}#{bar}", _bar=bar)
    with naming(path):
        data, suffix = scan_bytes(path), suffix_of(path)
        as_stored = not is_packed(path) and suffix != ".gltf"
        sha256 = in_background(lambda: hashlib.sha256(data).hexdigest() if as_stored else scan_sha256(path))
        return replace(parse(data, suffix, path.parent), name=stem_of(path), sha256=sha256())


def parse(data: bytes, suffix: str, folder: Path | None = None) -> Scan:
    reader = reader_for(suffix)
    if not data:
        raise RebarScanError("is empty")
    if (read_as := check_signature(data[:4000], len(data), suffix)) != suffix:
        scan, said = reader_for(read_as)(data), "The file is a PTX under another name, and was read as one."
        return replace(scan, warnings=(*scan.warnings, said), notices=(*scan.notices, notice("other_format", said)))
    if folder and suffix in (".gltf", ".glb"):
        return reader(data, lambda name: read_bytes(folder / name, MOST_BYTES))
    return reader(data)


def as_scan(source: object) -> Scan:
    """A checked scan from a Scan, an (n, 3) array, or an Open3D cloud or mesh."""
    if type(source).__module__.startswith("open3d"):
        from rebarscan.reading.scans.open3d_input import from_open3d

        return from_open3d(source)
    given = source if isinstance(source, Scan) else Scan(source)  # type: ignore[arg-type]
    try:
        points, faces = np.asarray(given.points), None if given.faces is None else np.asarray(given.faces)
    except ValueError:
        raise RebarScanError("the points are not an (n, 3) array: its rows differ in length") from None
    if points.dtype.kind not in "fiu" or points.ndim != 2 or points.shape[1] != 3:
        raise RebarScanError(
            f"the points must be an (n, 3) array of numbers, not {points.dtype} of shape {points.shape}"
        )
    if faces is not None and faces.size and (faces.dtype.kind not in "iu" or faces.shape[1:] != (3,)):
        raise RebarScanError(f"the faces must be an (m, 3) array of vertex numbers, not {faces.dtype} {faces.shape}")
    check_count(len(points), "points", MOST_POINTS)
    checked = finite_scan(points, faces)
    coded = {each.message: each for each in (*given.notices, *checked.notices)}
    warnings = (*given.warnings, *checked.warnings)
    notices = tuple(coded.get(sentence) or notice("uncoded", sentence) for sentence in warnings)
    return replace(given, points=checked.points, faces=checked.faces, warnings=warnings, notices=notices)
