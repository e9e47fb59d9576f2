"""Checks the fitted bar against its scan. A sound fit leaves nothing that repeats, and little steel above it."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.intact import priors
from rebarscan.intact.surface import IntactSurface
from rebarscan.notices import Notice, notice
from rebarscan.relief.rib_search import find_pitch


def notices_on_fit(intact: IntactSurface, measured: Array, advice: str) -> list[Notice]:
    """A doubt if the fit fails either check, over the `measured` rows."""
    steel, faults = intact.steel, []
    grid, misfit = steel.grid, steel.radius - intact.radius
    sample = np.s_[np.flatnonzero(measured)[::3], ::3]
    scatter = np.sqrt(intact.slack[sample] + np.float32(intact.texture.height**2 + steel.misfit**2 / 4))
    above = float(np.mean(misfit[sample] > priors.PLAINLY_ABOVE * scatter))
    if above > priors.MOST_ABOVE and intact.found:
        faults.append(f"{100 * above:.0f} % of the surface stands above it")
    # Corrosion wears ribs down, so on a ribbed bar some of the loss repeats with them.
    misfit = np.maximum(misfit, 0) if intact.pattern.is_ribbed else misfit
    pitch = find_pitch(replace(steel, radius=misfit), measured, intact.pattern.turn)
    if pitch and measured.sum() * grid.step > priors.FEWEST_REPEATS * pitch:
        faults.append(f"what it leaves repeats every {pitch:.1f} mm")
    text = (
        f"The fitted bar does not suit the scan: {', and '.join(faults)}. Look at the map of depths, clean off any "
        f"mortar, and check --bar-surface.{advice}"
    )
    return [notice("fit_misses", text)] * bool(faults)
