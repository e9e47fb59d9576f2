"""A strand of seven wires, whose outline is no measure of its steel."""

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.surface.remeshing import Surface

_LOBES = 6
_DEEPEST_OF_A_BAR = 0.04  # of the radius, in that harmonic; six rows of ribs stay below it, and only at their ribs
_MOST_OF_IT = 0.7  # of the length


def refuse_a_strand(surface: Surface) -> None:
    """Its six outer wires meet in sharp grooves. A hexagon has six lobes too, but its sharp edges point outwards."""
    outlines = surface.radius[:: max(len(surface.radius) // 60, 1)]
    mean, lobes, twice = np.fft.rfft(outlines, axis=1)[:, [0, _LOBES, 2 * _LOBES]].T
    grooved = (2 * np.abs(lobes) > _DEEPEST_OF_A_BAR * mean.real) & ((twice * lobes.conj() ** 2).real < 0)
    if grooved.mean() > _MOST_OF_IT:
        raise RebarScanError(
            "this is a seven-wire strand, and no solid bar. Its outline holds the voids between the wires, so its area "
            "and its loss would be wrong; unlay it, and scan each wire on its own"
        )
