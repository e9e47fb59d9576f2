"""The surface as users get it: radii on a grid of stations and angles, and a slice as a polygon."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.findings.skin import Skin

if TYPE_CHECKING:
    from shapely import Polygon

_NO_OUTLINE = {
    "end": "the cut passes through that slice",
    "gap": "the scan has a gap there",
    "covered": "a cover hides the steel there",
    "trimmed": "it lies beyond a limit that was set",
}


@dataclass(frozen=True, eq=False)
class Surface:
    """A bar's surface, unrolled about its centreline. What was not seen, or is covered, is NaN.

    The three grids have a row for each of `station_mm` and a column for each of `angle_deg`. `original_radius_mm` is
    the surface without corrosion, thinned by any yield as the bar now is, and `depth_mm` is that less `radius_mm`.
    Those two are also NaN in slices that do not count.
    """

    station_mm: Array
    angle_deg: Array
    radius_mm: Array
    original_radius_mm: Array
    depth_mm: Array

    @classmethod
    def of(cls, skin: Skin, profile: Mapping[str, Array]) -> Surface:
        rows = skin.slices % skin.stride == 0
        is_bare = np.isfinite(skin.depth) if skin.bare is None else skin.bare
        radius = np.where(is_bare, skin.radius, np.nan)[rows]
        depth = np.where(np.isfinite(radius), (skin.depth * skin.thinning[:, None].astype(np.float32))[rows], np.nan)
        angles = np.linspace(0, 360, radius.shape[1], endpoint=False)
        return cls(profile["station_mm"][skin.slices[rows]], angles, radius, radius + depth, depth)

    def __repr__(self) -> str:
        return f"<Surface: {len(self.station_mm)} stations by {len(self.angle_deg)} angles>"


def section_at(skin: Skin, profile: Mapping[str, Array], station: float) -> Polygon:
    """The nearest of the skin's slices, with its small gaps bridged."""
    from shapely import Polygon

    row = int(np.abs(profile["station_mm"][skin.slices] - station).argmin())
    status = str(profile["status"][skin.slices[row]])
    if status in _NO_OUTLINE or np.isnan(skin.radius[row]).any():
        reason = _NO_OUTLINE.get(status, "only a part of its outline was seen")
        raise RebarScanError(f"the section at {station:g} mm is unknown: {reason}")
    return Polygon(skin.radius[row, :, None] * skin.directions)
