"""A bar that is seen in part. Its loss on the seen arc is a lower bound, and the hidden side may be alike."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import priors
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.surface import SlicedBar


@dataclass(frozen=True)
class Exposure:
    seen_share: float
    arc_deg: float
    alike_mean_percent: float  # these four if the hidden side has corroded as the seen one has
    alike_peak_percent: float
    alike_lost_percent: float
    alike_min_area_mm2: float


def exposure_of(loss_percent: Array, share: Array, unyielded: Array, nominal_area: float) -> Exposure | None:
    """From the slices that count, with the share of each that is in view. None if that is all of it."""
    if share.min() == 1:
        return None
    alike = loss_percent / share
    levels = alike[unyielded] if unyielded.any() else alike
    mean, peak, lost, worst = np.clip([levels.mean(), levels.max(), alike.mean(), alike.max()], 0, 99.9).tolist()
    return Exposure(float(share.mean()), 360 * float(share.mean()), mean, peak, lost, nominal_area * (1 - worst / 100))


def notices_on_exposure(exposure: Exposure, bar: SlicedBar, intact: IntactSurface) -> list[Notice]:
    """What the hidden side leaves open."""
    text = (
        f"Only {exposure.arc_deg:.0f}° of the bar is seen, so its corrosion and its pits are lower bounds. If the "
        f"hidden side is alike, the mean corrosion is {exposure.alike_mean_percent:.1f} % and the peak "
        f"{exposure.alike_peak_percent:.1f} %. The weakest section, the forces and the extremes rest on that. "
        "Chlorides come from the cover, so the hidden side is usually no worse, but that is an assumption."
    )
    on_ends = _on_bare_ends(bar.stations[bar.counted], intact.intact_share[bar.counted], bar.diameter)
    return [notice("seen_in_part", text), *(on_ends if intact.found else [])]


def _on_bare_ends(stations: Array, intact_share: Array, diameter: float) -> list[Notice]:
    """An arc cannot tell loss from an axis that leans away, so it needs intact steel on both sides of a stretch."""
    spans = []
    for along, share in ((stations, intact_share), (stations[::-1], intact_share[::-1])):
        last = along[np.flatnonzero(np.cumsum(share - priors.BARE_ARC) < 0).max(initial=0)]
        spans += [sorted((along[0], last))] * bool(abs(last - along[0]) > priors.LONGEST_BARE_END_D * diameter)
    text = (
        f"From {listed(spans)}, at an end of what is seen, hardly any steel is intact. The bar's axis is carried on "
        "straight there, so the loss may be too high or too low. Expose more of the bar."
    )
    return [notice("bare_end", text)] * bool(spans)
