"""A bar that is seen in part. Its loss on the seen arc is a lower bound, and the hidden side may be alike."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.notices import Notice, listed, notice

_BARE, _LONGEST_BARE = 0.06, 2.0  # of the seen arc intact, on average from an end; and diameters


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


def notices_on_bare_ends(stations: Array, intact_share: Array, diameter: float) -> list[Notice]:
    """An arc cannot tell loss from an axis that leans away, so it needs intact steel on both sides of a stretch."""
    spans = []
    for along, share in ((stations, intact_share), (stations[::-1], intact_share[::-1])):
        last = along[np.flatnonzero(np.cumsum(share - _BARE) < 0).max(initial=0)]
        spans += [sorted((along[0], last))] * bool(abs(last - along[0]) > _LONGEST_BARE * diameter)
    text = (
        f"From {listed(spans)}, at an end of what is seen, hardly any steel is intact. The bar's axis is carried on "
        "straight there, so the loss may be too high or too low. Expose more of the bar."
    )
    return [notice("bare_end", text)] * bool(spans)
