"""A bar that is seen in part. Its loss on the seen arc is a lower bound, and the hidden side may be alike."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.notices import Notice, notice


@dataclass(frozen=True)
class Exposure:
    seen_share: float
    arc_deg: float
    alike_mean_percent: float  # these four if the hidden side has corroded as the seen one has
    alike_peak_percent: float
    alike_lost_percent: float
    alike_min_area_mm2: float


def exposure_of(loss_percent: Array, share: Array, unyielded: Array, nominal_area: float) -> Exposure:
    """From the slices that count, with the share of each that is in view."""
    alike = loss_percent / share
    levels = alike[unyielded] if unyielded.any() else alike
    mean, peak, lost, worst = np.clip([levels.mean(), levels.max(), alike.mean(), alike.max()], 0, 99.9).tolist()
    return Exposure(float(share.mean()), 360 * float(share.mean()), mean, peak, lost, nominal_area * (1 - worst / 100))


def notice_on_exposure(exposure: Exposure) -> Notice:
    text = (
        f"Only {exposure.arc_deg:.0f}° of the bar is seen, so its corrosion and its pits are lower bounds. If the "
        f"hidden side is alike, the mean corrosion is {exposure.alike_mean_percent:.1f} % and the peak "
        f"{exposure.alike_peak_percent:.1f} %. The weakest section, the forces and the extremes rest on that. "
        "Chlorides come from the cover, so the hidden side is usually no worse, but that is an assumption."
    )
    return notice("seen_in_part", text)
