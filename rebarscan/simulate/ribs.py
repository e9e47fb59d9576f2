"""What the rolls press into a bar: rows of ribs or of indents, no two quite alike, with the mill's marks among them."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.simulate.relief import ease

_COUNT = 4096  # ribs before the scatter repeats
MARK_HEIGHTS = {"thickened": 1.0, "omitted": 0.0}


@dataclass(frozen=True)
class Ribs:
    """Rows of crescents. Two rows lie between two longitudinal ribs."""

    pitch: float
    height: float  # below zero for indents
    second_pitch: float | None = None  # of every row but the first
    lean: float = 0.5  # of a rib, along the bar per unit across it
    alternate_lean: float | None = None  # of every other rib in the first row
    rows: int = 2  # 1 gives rings, and 0 the longitudinal ribs alone
    crossing: bool = False  # each rib has a twin that leans the other way
    scatter: float = 0.0  # standard deviation of a rib's height, as a share; its place scatters by a tenth of that
    marks: tuple[tuple[int, str], ...] = ()  # ribs of the first row, by their number and a key of MARK_HEIGHTS

    def relief(self, along: Array, angle: Array, radius: float, seed: int) -> Array:
        rows = max(self.rows, 1)
        row, share = np.divmod(angle % (2 * np.pi) * rows / (2 * np.pi), 1)
        row = row.astype(int) % rows
        pitch = np.where(row == 0, self.pitch, self.second_pitch or self.pitch)
        along, across = along + 0.4 * pitch * row, radius * np.sin((0.5 - share) * 2 * np.pi / rows) * (rows > 1)
        across *= 1 - 2 * (row % 2)
        crescent = np.sin(np.pi * share) ** 2 if rows > 1 else 1.0
        heights, shifts, widths = self._each_rib(seed)
        relief = np.zeros(np.shape(along))
        for odd, side in [(odd, side) for odd in (0, 1) for side in ((1, -1) if self.crossing else (1,)) if self.rows]:
            turned = (row == 0) & bool(odd) & (self.alternate_lean is not None)
            place = (along + side * np.where(turned, self.alternate_lean or 0, self.lean) * across) / pitch + 1
            number = (2 * np.rint((place - odd) / 2) + odd).astype(int)
            rib = row, number % _COUNT
            apart = np.abs(place - number - shifts[rib]) * pitch
            if self.height < 0:  # a flat floor with steep walls, shaped like a leaf
                shape = ease((0.36 * pitch * np.sqrt(np.maximum(1.25 * crescent - 0.25, 0)) - apart) / (0.12 * radius))
            else:
                shape = ease((0.3 * radius * widths[rib] - apart) / (0.22 * radius)) * crescent
            relief = np.maximum(relief, heights[rib] * shape)
        if self.rows in (0, 2) and self.height > 0:
            relief = np.maximum(relief, 0.6 * ease((0.22 - np.abs(np.sin(angle))) / 0.15))
        return np.asarray(self.height * relief)

    def _each_rib(self, seed: int) -> tuple[Array, Array, Array]:
        """By row and number: the height and the width as shares, and the shift in pitches."""
        draw, shape = np.random.default_rng([seed, 12]), (max(self.rows, 1), _COUNT)
        heights, widths = draw.normal(1, self.scatter, shape), np.ones(shape)
        for number, kind in self.marks:
            heights[0, number], widths[0, number] = MARK_HEIGHTS[kind], 1.6
        return heights, draw.normal(0, self.scatter / 10, shape), widths
