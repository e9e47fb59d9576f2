"""The covers of a bar, as a result gives them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, median, quantile
from rebarscan.covers import priors
from rebarscan.covers.standing import Standing
from rebarscan.fate import Fate
from rebarscan.surface import patches


@dataclass(frozen=True)
class Cover:
    start_mm: float
    end_mm: float
    angle_deg: float  # of its middle
    arc_deg: float
    thickness_mm: float
    volume_mm3: float
    is_rough: bool  # as rust and mortar are, and nothing that is stuck or brushed on
    source: str  # found, or given


def list_covers(standing: Standing) -> list[Cover]:
    """In their order along the bar."""
    if not standing.covered.any():
        return []
    grid, height = standing.grid, _with_objects(standing)
    labels, count = patches(standing.covered, standing.covered)
    is_given = grid.inside(standing.settings.covered_patches)
    covers = []
    for number in range(1, count + 1):
        own = labels == number
        source = "given" if (own & is_given).any() else "found"
        # The cells that are left out reach a little past the cover itself.
        proper = own & (height > min(quantile(height[own], 0.8) / 2, 2 * priors.THINNEST))
        proper = ndimage.grey_opening(proper, 3, mode=ON_BAR) | (own & is_given)
        proper = proper if proper.sum() > own.sum() / 5 else own  # a thread that was cut stands nowhere above the bar
        start, end = grid.stations[proper.any(axis=1)][[0, -1]].tolist()
        is_band = own[proper.any(axis=1)].all()  # though it may sink into a hollow
        thickness = np.maximum(height[proper], 0)
        covers.append(
            Cover(
                start_mm=start,
                end_mm=end,
                angle_deg=float(np.degrees(np.angle(proper.sum(axis=0) @ np.exp(1j * grid.angles))) % 360),
                arc_deg=360 * float((own if is_band else proper).any(axis=0).mean()),
                thickness_mm=float(median(thickness)),
                volume_mm3=float((thickness * (1 + thickness / grid.diameter)).sum()) * grid.step * grid.arc,
                is_rough=bool(median(standing.grain[proper]) > standing.roughest_smooth),
                source=source,
            )
        )
    return sorted(covers, key=lambda cover: cover.start_mm)


def covered_length(covers: list[Cover]) -> float:
    """Of bar that has a cover on some side, in mm. They are in their order along it."""
    length, reached = 0.0, 0.0
    for cover in covers:
        length += max(cover.end_mm - max(cover.start_mm, reached), 0)
        reached = max(reached, cover.end_mm)
    return length


def _with_objects(standing: Standing) -> Array:
    """The height of the scan above the steel, with what cleaning took away put back."""
    points, grid, height = standing.scan.points, standing.grid, standing.fine_height
    own = points.fate == Fate.OBJECT
    places = tuple(each[own] for each in grid.cells_of(points))
    objects = np.zeros_like(height)
    np.maximum.at(objects, places, points.radius[own] - (standing.scan.surface.radius - height)[places])
    objects = ndimage.grey_closing(objects, grid.rows_in(3 * standing.scan.surface.spacing), mode=ON_BAR)
    return np.where(objects > 0, objects, height)
