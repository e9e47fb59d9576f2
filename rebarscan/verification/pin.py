"""One scan of a ground pin, against the cylinder that the pin is."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import optimize

from rebarscan._numerics.arrays import Array, masked_quantile, median
from rebarscan.analysis import measure
from rebarscan.errors import RebarScanError, naming
from rebarscan.fate import Fate
from rebarscan.relief.cells import block_means
from rebarscan.settings import Settings
from rebarscan.surface import ScannedBar

_OTHER_SIZE = 0.04  # of the diameter or the length; no scanner in working order is so far off
_NO_CYLINDER = 0.025  # of the diameter, in form: a rib, a pit, a flat or a bend
_ROUGHEST_SCAN = 0.25  # mm of form, which a poor scanner may give even a thin pin
_CLEAR_OF_ENDS_D = 0.25  # for a chamfer, and the rounding of an edge
_FORM_CELL = 1.0  # mm, over which the noise is averaged out
_SPARED = 0.0015  # of the cells at each extreme, as one speck of dust is no error of the scanner
_CHAMFER = 0.5  # mm at each end, which a rim cannot show
_MOST_POINTS = 50_000


@dataclass(frozen=True)
class Pin:
    """As one scan shows it."""

    file: str
    sha256: str
    diameter_mm: float
    length_mm: float
    length_uncertainty_mm: float
    has_faces: bool
    form_error_mm: float  # from the lowest to the highest surface, about the best cylinder
    area_variation_percent: float  # the same for the sections along it
    deepest_dip_mm: float  # below its own section
    noise_mm: float
    spacing_mm: float
    pass_offset_mm: float
    seen_share: float
    has_invented_surface: bool
    heights: Array = field(repr=False)  # (along, around), mm above the best cylinder; NaN where unseen


def measure_pin(path: Path, diameter: float, length: float | None, units: str | None) -> Pin:
    """Refuses what is no cylinder of that size."""
    # With no size given, the scan's own is found, and can be named if it is another.
    measured = measure(path, Settings(units=units, loaded=False, use_trim_file=False))
    bar, grid = measured.bar, measured.bar.surface.grid
    margin = min(_CLEAR_OF_ENDS_D * bar.diameter + max(end.lip for end in bar.ends), bar.length / 4)
    rows = bar.measured & (bar.stations > margin) & (bar.stations < bar.length - margin)
    with naming(path):
        if rows.sum() * grid.step < bar.diameter / 2:
            raise RebarScanError("too little of the pin is seen whole; use one that is at least three diameters long")
        cylinder = _best_cylinder(bar, rows)
        surface = bar.surface_points(bar.stations[rows], bar.surface.radius[rows])
        heights = _in_cells(np.where(bar.surface.seen[rows], cylinder.heights(surface), np.nan), bar)
        low, high = np.nanquantile(heights, [_SPARED, 1 - _SPARED])
        _check_is_that_pin(2 * cylinder.radius, bar.length, high - float(np.nanmin(heights)), diameter, length)
    sizes, dips = _sections(heights)
    has_faces = all(end.has_face for end in bar.ends)
    return Pin(
        file=path.name,
        sha256=measured.provenance.sha256,
        diameter_mm=2 * cylinder.radius,
        length_mm=bar.length,
        length_uncertainty_mm=bar.surface.noise + (0 if has_faces else 2 * (bar.surface.spacing + _CHAMFER)),
        has_faces=has_faces,
        form_error_mm=float(high - low),
        area_variation_percent=float(200 * np.ptp(sizes) / cylinder.radius),
        deepest_dip_mm=max(-float(np.nanmin(dips)), 0.0),
        noise_mm=bar.surface.noise,
        spacing_mm=bar.surface.spacing,
        pass_offset_mm=bar.surface.overlap.offset if bar.surface.overlap else 0.0,
        seen_share=float(bar.surface.share_in_view[rows].mean()),
        has_invented_surface=bool(len(bar.points.numbers_of(Fate.INVENTED))),
        heights=heights,
    )


@dataclass(frozen=True)
class _Cylinder:
    origin: Array
    direction: Array
    radius: float

    def heights(self, points: Array) -> Array:
        """Of points (..., 3) above it."""
        return np.asarray(np.linalg.norm(np.cross(points - self.origin, self.direction), axis=-1) - self.radius)


def _best_cylinder(bar: ScannedBar, rows: Array) -> _Cylinder:
    """By least squares on the kept points of those rows, with a straight axis and a free radius."""
    kept = bar.points.index[(bar.points.fate == Fate.KEPT) & rows[bar.row_at(bar.points.station)]]
    points = bar.cloud[np.random.default_rng(0).permutation(kept)[:_MOST_POINTS]]
    start, end = bar.line.poles_at(bar.stations[rows][[0, -1]])
    along = (end - start) / np.linalg.norm(end - start)
    across = np.linalg.svd(along[None])[2][1:]

    def cylinder(unknowns: Array) -> _Cylinder:
        direction = along + unknowns[2:4] @ across
        origin = (start + end) / 2 + unknowns[:2] @ across
        return _Cylinder(origin, direction / np.linalg.norm(direction), float(unknowns[4]))

    first = np.array([0, 0, 0, 0, bar.diameter / 2])
    return cylinder(optimize.least_squares(lambda unknowns: cylinder(unknowns).heights(points), first).x)


def _in_cells(heights: Array, bar: ScannedBar) -> Array:
    """Means over about a square millimetre. A cell that is not wholly seen is NaN."""
    grid = bar.surface.grid
    columns = max(each for each in (1, 2, 4, 8, 16) if each == 1 or each * grid.arc < 1.3 * _FORM_CELL)
    return block_means(heights, max(round(_FORM_CELL / grid.step), 1), columns)


def _sections(heights: Array) -> tuple[Array, Array]:
    """The mean height of each ring of cells, and each cell's height above its ring and the pin's mean outline."""
    is_seen = ~np.isnan(heights)
    heights = heights[is_seen.sum(axis=1) >= median(is_seen.sum(axis=1)) / 2][:, is_seen.any(axis=0)]
    outline = masked_quantile(heights, ~np.isnan(heights), 0.5)
    sizes = np.nanmean(heights - outline, axis=1)
    return sizes, heights - outline - sizes[:, None]


def _check_is_that_pin(found: float, long: float, form: float, diameter: float, length: float | None) -> None:
    if form > max(_NO_CYLINDER * found, _ROUGHEST_SCAN):
        raise RebarScanError(
            f"is no ground cylinder: its surface departs from one by {form:.2f} mm, as that of a bar with ribs, pits "
            "or a bend does. If it is ground, the scanner is out of order. For the repeatability of a real bar, leave "
            "out --diameter"
        )
    for what, scanned, given in (("diameter", found, diameter), ("length", long, length)):
        if given and abs(scanned / given - 1) > _OTHER_SIZE:
            raise RebarScanError(
                f"shows a cylinder with a {what} of {scanned:.2f} mm, and not {given:g}; check --{what} and --units"
            )
