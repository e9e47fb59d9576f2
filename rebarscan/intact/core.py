"""The outline of a bar that is seen in part: a nearly round core, with the relief that its ribs and seams add.

The curvature of the core gives the bar's size, and the rolls give the hidden side the relief of the one opposite.
"""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, median
from rebarscan._numerics.filters import opening
from rebarscan.intact import priors
from rebarscan.relief import RolledPattern, is_indented
from rebarscan.relief.cells import COLUMNS

_LONG_RIB = 0.08  # of the circumference; no rib along the bar is wider
_WELL_SEEN = 0.6  # of the length
_RELIEF_ERROR = 0.15
_SEAM, _RIB = 0.002, 0.03  # diameters, standard: what may stand in a column that is seldom seen


@dataclass(frozen=True)
class Core:
    relief: Array  # (COLUMNS,)
    precision: Array  # (COLUMNS, COLUMNS): of the outline about that relief

    @classmethod
    def of(cls, pattern: RolledPattern, seen: Array) -> "Core":
        template, share, diameter = pattern.template.astype(float), seen.mean(axis=0), pattern.grid.diameter
        shown, width = share > _WELL_SEEN * share.max(), template.shape[1] // COLUMNS
        floor = np.quantile(template, 0.85 if pattern.is_ribbed and is_indented(template) else 0.15, axis=0)
        known, angle = np.repeat(shown, width), pattern.grid.angles
        circle, below = np.array([np.ones(len(angle)), np.cos(angle), np.sin(angle)]).T, known
        for _ in range(3):  # without the long ribs
            level = circle @ np.linalg.lstsq(circle[below], floor[below], rcond=None)[0]
            below = known & (floor < level + 0.01 * diameter)
        core = level + opening((floor - level) * known, round(_LONG_RIB * len(floor)), "wrap")
        own = (template.mean(axis=0) - core).reshape(COLUMNS, width).mean(axis=1)
        either = np.flatnonzero(shown | np.roll(shown, COLUMNS // 2))
        relief = np.where(shown, own, np.roll(own, COLUMNS // 2))[either]
        relief = np.interp(np.arange(COLUMNS), either, relief, period=COLUMNS)
        free = np.where(
            shown,
            _RELIEF_ERROR * np.maximum(np.abs(relief) - median(np.abs(relief)), 0),
            (_RIB if pattern.is_ribbed else _SEAM) * diameter * (share > 0),
        )
        return cls(relief, priors.round_core(diameter, free))
