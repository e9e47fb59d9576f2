"""The outline of a bar that is seen in part: a nearly round core, with the relief that its ribs and seams add.

The curvature of the core gives the bar's size, and the rolls give the hidden side the relief of the one opposite.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median
from rebarscan.intact import priors, rolling
from rebarscan.relief import RolledPattern, is_indented
from rebarscan.relief.cells import COLUMNS


@dataclass(frozen=True)
class Core:
    relief: Array  # (COLUMNS,)
    precision: Array  # (COLUMNS, COLUMNS): of the outline about that relief

    @classmethod
    def of(cls, pattern: RolledPattern, seen: Array) -> "Core":
        """From the pattern, and the cells that are `seen`."""
        template, share, diameter = pattern.template.astype(float), seen.mean(axis=0), pattern.grid.diameter
        shown, width = share > priors.WELL_SEEN * share.max(), template.shape[1] // COLUMNS
        floor = np.quantile(template, 0.85 if pattern.is_ribbed and is_indented(template) else 0.15, axis=0)
        known, angle = np.repeat(shown, width), pattern.grid.angles
        # Against a circle, the ends of an oval arc would pass for relief, and they are what shows its size.
        oval = np.array([np.ones(len(angle)), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]).T
        below = known
        for lowest in priors.OFF_THE_CORE_D * diameter:  # without long ribs and seams, whose feet would flatten the arc
            level = oval @ np.linalg.lstsq(oval[below], floor[below], rcond=None)[0]
            on_rib = known & (floor > level + lowest)
            with_feet = ndimage.maximum_filter1d(on_rib, int(priors.FOOT_OF_LONG_RIB * len(floor)) | 1, mode="wrap")
            below = known & ~with_feet
            below = below if below.sum() > known.sum() / 4 else known & ~on_rib
        core = level + ndimage.grey_opening(
            (floor - level) * known, round(priors.WIDEST_LONG_RIB * len(floor)), mode="wrap"
        )
        own = (template.mean(axis=0) - core).reshape(COLUMNS, width).mean(axis=1)
        either = np.flatnonzero(shown | np.roll(shown, COLUMNS // 2))
        relief = np.where(shown, own, np.roll(own, COLUMNS // 2))[either]
        # Any other column starts at its lower neighbour: steel can push a fit up, but below it would pass for a loss.
        before, after = (np.searchsorted(either, np.arange(COLUMNS), side) for side in ("right", "left"))
        relief = np.minimum(relief[before - 1], relief[after % len(either)])
        free = np.where(
            shown,
            priors.RELIEF_ERROR * np.maximum(np.abs(relief) - median(np.abs(relief)), 0),
            (priors.UNSEEN_RIB_D if pattern.is_ribbed else priors.UNSEEN_SEAM_D) * diameter * (share > 0),
        )
        return cls(relief, rolling.round_core(diameter, free))
