"""What became of each point of the cloud, for counting and showing what was removed."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.fate import Fate
from rebarscan.surface.scanned import Status
from rebarscan.surface.slicing import SlicedBar

_BLOCK = 20_000  # points at a time, so that concrete costs little memory
_VOXEL = 0.2  # diameters
_SURFACE_SHARE = 0.08  # of the points that a surface puts in a voxel; strays put fewer


@dataclass(frozen=True)
class Cleaning:
    points: int
    kept: int
    duplicate: int
    cut_end: int
    stray: int
    object: int
    trimmed: int
    noise_mm: float
    spacing_mm: float
    pass_offset_mm: float
    slant_deg: list[float]
    lengths_mm: dict[str, float]
    invented: int = 0


def point_fates(bar: SlicedBar) -> Array:
    """A `Fate` for each point of the cloud."""
    fates = np.empty(len(bar.cloud), np.uint8)
    fates[bar.points.index] = _near_fates(bar)
    far, far_fates = _far_fates(bar)
    fates[far] = far_fates
    return fates


def count_fates(bar: SlicedBar) -> dict[str, int]:
    fates = np.concatenate([_near_fates(bar), _far_fates(bar)[1]])
    return {fate.name.lower(): int(np.count_nonzero(fates == fate.value)) for fate in Fate}


def _far_fates(bar: SlicedBar) -> tuple[Array, Array]:
    """The points beyond the bar's reach, and whether each is part of a surface."""
    if len(bar.points.index) == len(bar.cloud):
        return np.zeros(0, np.intp), np.zeros(0, np.uint8)
    is_far = np.ones(len(bar.cloud), bool)
    is_far[bar.points.index] = False
    far, size = np.flatnonzero(is_far), _VOXEL * bar.diameter
    slots = np.empty(len(far), np.int32)  # a hash of each one's voxel, as sorting is not linear
    for start in range(0, len(far), _BLOCK):
        places = (bar.cloud.take(far[start : start + _BLOCK], axis=0) - bar.line.poles[0]) / size
        voxels = np.floor(np.clip(places, -1e6, 1e6)).astype(np.int64)
        slots[start : start + _BLOCK] = voxels @ [73_856_093, 19_349_663, 83_492_791] % (len(far) // 2 + 100_003)
    dense = np.bincount(slots) > max(_SURFACE_SHARE * (size / bar.surface.spacing) ** 2, 3)
    return far, np.where(dense, np.uint8(Fate.OBJECT), np.uint8(Fate.STRAY))[slots]


def _near_fates(bar: SlicedBar) -> Array:
    points, fates = bar.points, bar.points.fate.copy()
    left_out = {Status.SQUASHED: Fate.CUT_END, Status.EXCLUDED: Fate.TRIMMED}
    for status, fate in left_out.items():
        if (rows := bar.status == status).any():
            fates[rows[bar.row_at(points.station)] & (fates == Fate.KEPT)] = fate
    return fates


def cleaning_of(bar: SlicedBar) -> Cleaning:
    step = bar.surface.grid.step
    lengths = {status.name.lower(): round(int((bar.status == status).sum()) * step, 6) for status in Status}
    return Cleaning(
        points=len(bar.cloud),
        **count_fates(bar),
        noise_mm=bar.surface.noise,
        spacing_mm=bar.surface.spacing,
        pass_offset_mm=bar.surface.overlap.offset if bar.surface.overlap else 0.0,
        slant_deg=[end.slant_deg for end in bar.ends],
        lengths_mm=lengths,
    )
