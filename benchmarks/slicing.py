"""Analysis in memory, against the thesis's method and three mesh slicers."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import rebarscan
from benchmarks import thesis
from benchmarks.specimens import Specimen, earlier_cloud, simulated_cloud
from benchmarks.timing import Line, around, faster, in_turn, once, warm
from rebarscan.analysis import measure
from rebarscan.analysis.assembly import with_forces
from rebarscan.settings import Settings
from rebarscan.simulate.writing import cloud_bytes

_SAMPLED = 20  # trimesh cuts every 20th plane, and its time is scaled up


def cloud(specimen: Specimen) -> Iterator[Line]:
    works = lambda: rebarscan.analyze(specimen.points), lambda: thesis.align_and_slice(specimen.side)
    ours, theirs, (stations, areas, _) = around(*works, repeats=15)
    yield faster(f"Whole analysis, {len(specimen.points):,} points", ours, "thesis method", theirs)
    steel = Settings(fy_MPa=500, fu_MPa=600, agt_percent=8, member_length_mm=6000)
    geometry = measure(specimen.points, Settings()).geometry()
    added = warm(lambda: with_forces(geometry, steel))
    yield Line("  capacity and extremes add", f"{added:.4f} s", "the analysis", added / ours)
    yield _agreement(rebarscan.analyze(specimen.points), stations, areas, "thesis method")


def other_bars(length: float, folder: Path) -> Iterator[Line]:
    plain = simulated_cloud(length)

    def against_plain(name: str, points: NDArray, earlier: Path | None = None) -> Line:
        """An earlier scan is read and analysed anew each time, and its points count too."""
        straight = 1e9 * warm(lambda: rebarscan.analyze(plain)) / len(plain)

        def work() -> None:
            if earlier:
                os.utime(earlier)
            rebarscan.analyze(points, before=earlier)

        ours = 1e9 * warm(work) / (len(points) + (len(rebarscan.read_scan(earlier).points) if earlier else 0))
        return Line(f"Time a point, {name}", f"{ours:.0f} ns", f"straight, {straight:.0f} ns", ours / straight)

    for kind in ("hooked", "cluttered", "ribbed", "marked", "indented", "twisted-square", "labelled"):
        yield against_plain(f"{kind} bar", simulated_cloud(length, kind))
    for kind in ("straight", "marked"):
        (earlier := folder / f"{kind}-before.asc").write_bytes(cloud_bytes(earlier_cloud(length, kind)))
        yield against_plain(f"{kind} bar with --before", simulated_cloud(length, kind), earlier)


def mesh(specimen: Specimen) -> Iterator[Line]:
    scan = rebarscan.Scan(specimen.vertices, specimen.faces)
    heights = np.arange(specimen.vertices[:, 2].min() + thesis.STEP / 2, specimen.vertices[:, 2].max(), thesis.STEP)
    ours, theirs = in_turn(lambda: rebarscan.analyze(scan), lambda: _manifold(specimen, heights))
    yield faster(work := f"Whole analysis, {len(specimen.faces):,} triangles", ours, "manifold3d", theirs)
    yield _agreement(rebarscan.analyze(scan, axis="straight"), heights, _manifold(specimen, heights), "manifold3d")
    yield faster(work, ours, "trimesh", _trimesh(specimen, heights[::_SAMPLED]) * _SAMPLED)
    yield faster(work, ours, "VTK", _vtk(specimen, heights))


def _agreement(result: rebarscan.Result, heights: NDArray, areas: NDArray, peer: str) -> Line:
    """Our slices lie between the peer's, so its areas are interpolated."""
    ok = result.profile["status"] == "ok"
    difference = np.abs(result.profile["area_mm2"][ok] / np.interp(result.profile["z_mm"][ok], heights, areas) - 1)
    median, high = 100 * np.quantile(difference, [0.5, 0.99])
    return Line("  median difference in area, %", f"99th centile {high:.3f}", peer, median)


def _manifold(specimen: Specimen, heights: NDArray) -> NDArray:
    import manifold3d

    solid = manifold3d.Manifold(manifold3d.Mesh(specimen.vertices.astype(np.float32), specimen.faces.astype(np.uint32)))
    return np.array([solid.slice(height).area() for height in heights])


def _trimesh(specimen: Specimen, heights: NDArray) -> float:
    import trimesh

    shape = trimesh.Trimesh(specimen.vertices, specimen.faces, process=False)
    return once(lambda: shape.section_multiplane([0, 0, 0], [0, 0, 1], heights))[0]


def _vtk(specimen: Specimen, heights: NDArray) -> float:
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane, vtkPolyData
    from vtkmodules.vtkFiltersCore import vtkCutter

    points, cells, shape, cutter = vtkPoints(), vtkCellArray(), vtkPolyData(), vtkCutter()
    points.SetData(numpy_to_vtk(specimen.vertices, deep=True))
    cells.SetData(3, numpy_to_vtkIdTypeArray(specimen.faces.ravel().astype(np.int64), deep=True))
    shape.SetPoints(points)
    shape.SetPolys(cells)
    cutter.SetInputData(shape)
    cutter.SetCutFunction(vtkPlane())  # z = 0
    cutter.GenerateValues(len(heights), heights[0], heights[-1])
    return once(cutter.Update)[0]
