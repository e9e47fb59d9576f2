"""Cuts the steel into sections."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.smoothing import resample_round
from rebarscan._numerics.threads import on_spare_core
from rebarscan.centreline import Centreline
from rebarscan.errors import RebarScanError
from rebarscan.settings import Settings
from rebarscan.surface.meshes import cut_mesh
from rebarscan.surface.remeshing import Surface
from rebarscan.surface.scanned import ScannedBar, Status
from rebarscan.surface.sections import Sections, measure_sections

_MESH_BAND = 0.06  # diameters; a face farther from the cleaned surface is not the bar's


@dataclass(frozen=True)
class SlicedBar(ScannedBar):
    sections: Sections


def start_slicing(bar: ScannedBar, settings: Settings) -> Callable[[ScannedBar, Surface, Array], SlicedBar]:
    """Returns what finishes the job, given the bar with its covers marked, its bare surface, and its squashed rows.

    Meanwhile the sections are measured, on a mesh's own faces; later only the rows that changed are done again.
    """
    angles, scanned = settings.angles, bar.surface
    mesh = bar.mesh if scanned.is_whole else None  # on a bar seen in part, the intact surface fills the rest

    def as_scanned() -> tuple[Array, Sections]:
        radius = slice_mesh(mesh, bar.line, scanned, angles) if mesh else scanned.radius
        return radius, measure_sections(radius, angles)

    measured = on_spare_core(as_scanned)

    def sections_of(steel: Surface) -> Sections:
        radius, sections = measured()
        if len(rows := np.flatnonzero(steel is not scanned and (steel.radius != scanned.radius).any(axis=1))):
            changed = steel.radius[rows]
            if mesh:
                changed = radius[rows] + resample_round(changed - scanned.radius[rows], angles)
            for name, values in vars(measure_sections(changed, angles)).items():
                getattr(sections, name)[rows] = values
        return sections

    def finish(bar: ScannedBar, steel: Surface, squashed: Array) -> SlicedBar:
        sections, status = sections_of(steel), np.where(squashed, np.maximum(bar.status, Status.SQUASHED), bar.status)
        status[bar.neck] = Status.NECK
        status[(status <= Status.FILLED) & (sections.circularity <= settings.min_circularity)] = Status.NOT_ROUND
        if not (status[:: bar.stride] <= Status.FILLED).any():
            raise RebarScanError(f"no bar found: no slice has a circularity above {settings.min_circularity:g}")
        return SlicedBar(**vars(replace(bar, surface=steel, status=status.astype(np.uint8))), sections=sections)

    return finish


def slice_mesh(mesh: tuple[Array, Array], line: Centreline, surface: Surface, angles: int) -> Array:
    nearest = np.rint(np.arange(angles) * surface.grid.columns / angles).astype(np.intp)
    guide = surface.radius.take(nearest, axis=1, mode="wrap")
    gaps = ~surface.seen.all(axis=1)
    guide[gaps] = resample_round(surface.radius[gaps], angles)
    return cut_mesh(*mesh, line, surface.grid.stations, guide, _MESH_BAND * line.diameter)
