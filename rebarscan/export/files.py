"""Writes a solid for CAD, Abaqus, CalculiX or ParaView; the polar grid; or a material for OpenSees."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError, naming
from rebarscan.export.grid import mat_bytes, npz_bytes
from rebarscan.export.opensees import material_bytes
from rebarscan.export.outlines import Outlines, outlines_of
from rebarscan.export.pull import job, most_elongation, straight_stretch
from rebarscan.export.solids import Solid, closed_surface, hexahedra
from rebarscan.mechanics import Steel
from rebarscan.saving import save_files
from rebarscan.settings import checked

SUFFIXES = (".stl", ".inp", ".vtu")
ELEMENT_SIZES = (0.05, 100)  # mm
_ACROSS = {".stl": 50, ".inp": 16, ".vtu": 16}  # elements in a diameter; 16 keep the ribs
_ACROSS_TO_PULL = 8  # a solver then takes minutes, and not hours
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
    pull: bool = False,
    inputs: Iterable[Path] = (),
) -> Exported:
    """Write the cleaned bar in mm: a watertight .stl, or hexahedra as .inp or .vtu with the node sets START and END.

    It lies as the scan does, or with `along_z` starts at the origin along z. With `pull`, an .inp is a whole
    tensile test along z, of the steel that the result was analysed with. None of `inputs` is overwritten.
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
        if pull:
            steel = _steel_to_pull(result, suffix)
            station_min_mm, station_max_mm = straight_stretch(result, station_min_mm, station_max_mm)
        size = (
            bar.diameter / (_ACROSS_TO_PULL if pull else _ACROSS[suffix])
            if element_size_mm is None
            else element_size_mm
        )
        outlines = outlines_of(bar, checked("element_size_mm", size, ELEMENT_SIZES), station_min_mm, station_max_mm)
        solid = closed_surface(outlines) if suffix == ".stl" else hexahedra(outlines)
    if along_z := along_z or pull or (suffix == ".stl" and bool(np.abs(solid.points).max() > _FARTHEST_IN_STL)):
        solid = replace(solid, points=(solid.points - outlines.poles[0]) @ _turned_to_z(outlines, pull).T)
    content = _file_bytes(solid, suffix)
    if pull:
        length = float(np.linalg.norm(outlines.poles[-1] - outlines.poles[0]))
        content += job(steel, length, most_elongation(result, steel, *outlines.stations[[0, -1]]))
    save_files(path.parent, {path.name: content}, inputs)
    first, last = outlines.stations[[0, -1]].tolist()
    volumes = solid.volume, outlines.scanned_volume
    return Exported(len(solid.cells), size, first, last, *volumes, outlines.bridged, along_z)


def export_grid(result: Result, path: Path, first: float | None, last: float | None, inputs: Iterable[Path]) -> str:
    """As .npz or .mat. Returns what was written, in words."""
    stations = result.surface.station_mm
    rows = (stations >= (first or 0)) & (stations <= (np.inf if last is None else last))
    if not np.isfinite(result.surface.radius_mm[rows]).any():
        raise RebarScanError(f"{path}: that stretch holds none of the bar, which runs from 0 to {stations[-1]:.1f} mm")
    content = (mat_bytes if path.suffix.lower() == ".mat" else npz_bytes)(result, rows)
    save_files(path.parent, {path.name: content}, inputs)
    start, end = stations[rows][[0, -1]]
    return f"radii at {len(result.surface.angle_deg)} angles, from {start:.1f} to {end:.1f} mm"


def export_material(result: Result, path: Path, inputs: Iterable[Path]) -> str:
    """As .tcl or .py. Returns what was written, in words."""
    if not (capacity := result.capacity) or result.severed_mm:
        reason = "the bar is severed" if result.severed_mm else "the steel's curve ends before its peak"
        raise RebarScanError(f"{path}: {reason}, so there is no material to write")
    save_files(path.parent, {path.name: material_bytes(result, path.suffix.lower())}, inputs)
    return f"a material for {result.nominal.area_mm2:.2f} mm2, which breaks at {capacity.ultimate_force_kN:.1f} kN"


def _steel_to_pull(result: Result, suffix: str) -> Steel:
    if suffix != ".inp":
        raise RebarScanError("must end in .inp for a tensile test")
    if result.severed_mm:
        raise RebarScanError("the bar is severed, so it cannot be pulled")
    if (capacity := result.capacity) is None:
        raise RebarScanError("a tensile test needs fy, fu and agt, or a steel's curve that reaches its peak")
    if test := result.tensile_test:
        return Steel(np.array(test.strain_percent) / 100, np.array(test.stress_MPa), test.fy_MPa, test.modulus_MPa)
    return Steel.bilinear(capacity.fy_MPa, capacity.fu_MPa, capacity.agt_percent / 100, capacity.modulus_MPa)


def _turned_to_z(outlines: Outlines, by_its_chord: bool) -> Array:
    """Rows x, y and z. A pull follows the chord, from which the first tangent of a crooked bar departs."""
    if not by_its_chord:
        return np.asarray(outlines.frames[0])
    chord = outlines.poles[-1] - outlines.poles[0]
    across = np.cross(chord, outlines.frames[0, 0])
    axes = np.array([np.cross(across, chord), across, chord])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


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
