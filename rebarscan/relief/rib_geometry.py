"""Rib geometry as a mill certificate gives it: as the bar was rolled, and as corrosion left it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.relief.cells import turned_blocks
from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.ribs import MillMark, RibShape, columns_of

_RIB_END = 0.06  # of its height: where a rib has died out


@dataclass(frozen=True)
class RibRow:
    pitch_mm: float
    inclinations_deg: list[float]  # to the bar's axis; two if the ribs lean in turn
    heights_mm: list[float]  # at a quarter, a half and three quarters of a rib's length
    relative_area: float
    remaining_heights_mm: list[float]
    remaining_relative_area: float


@dataclass(frozen=True)
class Ribs:
    pitch_mm: float
    height_mm: float
    relative_area: float
    row_pitches_mm: list[float]
    remaining_relative_area: float
    rows: list[RibRow]
    marks: list[MillMark]


def measure_ribs(
    pattern: RolledPattern,
    radii: tuple[Array, Array],
    thinning: Array,
    measured: Array,
    marks: list[MillMark],
    diameter: float,
) -> Ribs | None:
    """As they were before any yield, which spreads ribs as it stretches the bar and lowers them with its radius.

    `radii` are those of the intact bar and of the scanned steel.
    """
    if not pattern.is_ribbed:
        return None
    unyielded = measured & (thinning == 1)
    slices = unyielded if unyielded.sum() * pattern.grid.step > 2 * diameter else measured
    pitches = np.array(pattern.pitches(slices)) * float((thinning[slices] ** 2).mean())
    size, shape = float((pattern.scale / thinning)[slices].mean()), RibShape.of(pattern)
    even = ndimage.gaussian_filter1d(shape.relief, len(shape.relief) / 200, axis=0, mode="wrap")
    height, left = size * even.max(axis=0), _share_left(pattern, radii, measured)
    # f_R is the ribs' projection on the section, over the bar's surface between two ribs. Crossing ribs count twice.
    above = even > even.max(axis=0) / 2
    count = np.minimum((above & ~np.roll(above, 1, axis=0)).sum(axis=0), 4) / 2 * (height > 0.03 * height.max())
    middle = size * shape.sign * (shape.sign * pattern.template).min(axis=0) + shape.sign * height / 2
    projected = count * height * middle * 2 / pattern.grid.columns / diameter
    rows = []
    for row, pitch in enumerate(pitches.tolist()):
        columns = columns_of(pattern.row_of, row)
        first, last = np.flatnonzero(height[columns] > _RIB_END * height[columns].max())[[0, -1]]
        quarters = np.rint(np.linspace(first, last, 5)[1:4]).astype(np.intp)
        points, between = columns[quarters], columns[quarters[0] : quarters[2] + 1]
        rows.append(
            RibRow(
                pitch_mm=pitch,
                inclinations_deg=_inclinations(shape, between, pattern, pitch, float(middle[points[1]]))[
                    : 1 + pattern.alternates[row]
                ],
                heights_mm=height[points].tolist(),
                relative_area=float(projected[columns].sum() / pitch),
                remaining_heights_mm=(height * left)[points].tolist(),
                remaining_relative_area=float((projected * left)[columns].sum() / pitch),
            )
        )
    rolled, remaining = sum(row.relative_area for row in rows), sum(row.remaining_relative_area for row in rows)
    return Ribs(float(pitches.mean()), pattern.rib_height * size, rolled, pitches.tolist(), remaining, rows, marks)


def _share_left(pattern: RolledPattern, radii: tuple[Array, Array], measured: Array) -> Array:
    """For each column, the ribs' height on the scan over that on the intact bar, from crest to valley."""
    grid = pattern.grid
    pitch = pattern.pitches(measured)[0] / grid.step
    rows = max(int(pitch / 16), 1)
    lag = max(round(pitch / 2 / rows), 1)
    counts = measured[rows // 2 :: rows][: grid.rows // rows]
    blocks = (turned_blocks(radius, pattern.turn, rows) for radius in radii)
    rolled, scanned = ((each[lag:] - each[:-lag])[counts[lag:] & counts[:-lag]] for each in blocks)
    sums = ndimage.uniform_filter1d([(rolled * scanned).sum(axis=0), (rolled**2).sum(axis=0)], 3, mode="wrap")
    return np.repeat(np.clip(sums[0] / (sums[1] + 1e-9), 0, 1), grid.columns // 64)


def _inclinations(shape: RibShape, columns: Array, pattern: RolledPattern, pitch: float, radius: float) -> list[float]:
    """Of each of the two ribs, from the direction in which its flanks fall, over the middle half of its length."""
    bins = len(shape.relief)
    unit = shape.relief / (shape.height + 1e-9)  # or a crescent's own rise would pass for a lean
    along = (np.roll(unit, -1, axis=0) - np.roll(unit, 1, axis=0))[:, columns] / (4 * pitch / bins)
    around = (np.roll(unit, -1, axis=1) - np.roll(unit, 1, axis=1))[:, columns] / (
        4 * np.pi * radius / pattern.grid.columns
    )
    apart = np.abs((2 * np.arange(bins)[:, None] / bins - shape.crests[:, None, columns] + 1) % 2 - 1)
    flanks = np.abs(along) * (np.abs(along) > 0.4 * np.abs(along).max(axis=0))
    weights = [flanks * (apart.argmin(axis=0) == rib) for rib in (0, 1)]
    return [float(np.degrees(np.arctan2((w * np.abs(along)).sum(), (w * np.abs(around)).sum()))) for w in weights]
