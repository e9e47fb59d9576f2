"""A solid as a file for CAD, Abaqus, CalculiX or ParaView."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError, naming
from rebarscan.export.outlines import outlines_of
from rebarscan.export.solids import Solid, closed_surface, hexahedra
from rebarscan.saving import save_files
from rebarscan.settings import checked

SUFFIXES = (".stl", ".inp", ".vtu")
ELEMENT_SIZES = (0.05, 100)  # mm
_ACROSS = {".stl": 50, ".inp": 16, ".vtu": 16}  # elements in a diameter; 16 keep the ribs
_FARTHEST_IN_STL = 10_000  # mm; its single precision then still resolves 0.001
_ELEMENT = b"C3D8I"  # both solvers have it, and it locks neither in bending nor in plastic flow


@dataclass(frozen=True)
class Exported:
    elements: int
    element_size_mm: float
    start_mm: float
    end_mm: float
    volume_mm3: float
    scanned_volume_mm3: float
    bridged_mm: float
    along_z: bool


def export_solid(
    result: Result,
    path: str | os.PathLike[str],
    *,
    element_size_mm: float | None = None,
    station_min_mm: float | None = None,
    station_max_mm: float | None = None,
    along_z: bool = False,
    inputs: Iterable[Path] = (),
) -> Exported:
    """Write the cleaned bar in mm: a watertight .stl, or hexahedra as .inp or .vtu with the node sets START and END.

    It lies as the scan does, or with `along_z` starts at the origin along z. None of `inputs` is overwritten.
    """
    path, bar = Path(path), result._damage.bar
    with naming(path):
        if (suffix := path.suffix.lower()) not in SUFFIXES:
            raise RebarScanError(f"must end in {', '.join(SUFFIXES)}")
        if result.exposure:
            raise RebarScanError(
                f"only {result.exposure.arc_deg:.0f}° of the bar was seen, so a solid would be a guess; analyze --ply "
                "saves the surface that was"
            )
        size = bar.diameter / _ACROSS[suffix] if element_size_mm is None else element_size_mm
        outlines = outlines_of(bar, checked("element_size_mm", size, ELEMENT_SIZES), station_min_mm, station_max_mm)
        solid = closed_surface(outlines) if suffix == ".stl" else hexahedra(outlines)
    if along_z := along_z or (suffix == ".stl" and bool(np.abs(solid.points).max() > _FARTHEST_IN_STL)):
        solid = replace(solid, points=(solid.points - outlines.poles[0]) @ outlines.frames[0].T)
    save_files(path.parent, {path.name: _file_bytes(solid, suffix)}, inputs)
    first, last = outlines.stations[[0, -1]].tolist()
    volumes = solid.volume, outlines.scanned_volume
    return Exported(len(solid.cells), size, first, last, *volumes, outlines.bridged, along_z)


def _file_bytes(solid: Solid, suffix: str) -> bytes:
    import meshio

    ends = {"START": solid.stations == solid.stations.min(), "END": solid.stations == solid.stations.max()}
    mesh = meshio.Mesh(solid.points, [("triangle" if suffix == ".stl" else "hexahedron", solid.cells)])
    with TemporaryDirectory() as folder:
        path = Path(folder, f"solid{suffix}")
        if suffix == ".inp":
            mesh.point_sets = {name: np.flatnonzero(end) for name, end in ends.items()}
            mesh.write(path, float_fmt=".11e")  # CalculiX reads 20 characters of a number
            return re.sub(rb"(?m)^\*ELEMENT, TYPE=\w+", b"*ELEMENT, TYPE=%s, ELSET=BAR" % _ELEMENT, path.read_bytes())
        if suffix == ".vtu":  # which has no sets, so each is a field of 0 and 1
            mesh.point_data = {name: end.astype(np.uint8) for name, end in ends.items()} | {
                "station_mm": solid.stations
            }
        mesh.write(path, binary=True)
        return path.read_bytes()
