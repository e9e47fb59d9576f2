"""The steel's volume and mass, for checking a scan on the scales."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.filters import running_mean
from rebarscan.notices import Notice, notice
from rebarscan.surface import SlicedBar, Status

DENSITY = 7.85e-3  # g/mm³
_MISMATCH = 1.0  # per cent; a matting spray of 0.02 mm adds half of this to a 16 mm bar
_MOSTLY_MEASURED = 0.05  # of the length


@dataclass(frozen=True)
class Mass:
    volume_mm3: float
    mass_g: float
    lost_g: float
    lost_percent: float
    estimated_length_mm: float
    weighed_g: float | None = None
    difference_percent: float | None = None
    lost_uncertainty_percent: float | None = None

    def against(self, weighed: float | None) -> "Mass":
        return replace(self, weighed_g=weighed, difference_percent=weighed and 100 * (self.mass_g / weighed - 1))


def mass_of(bar: SlicedBar, loss: Array) -> Mass:
    """Of the whole piece. `loss` is each slice's area lost; slices that were not measured take their neighbours'."""
    stations, whole = bar.stations, bar.status <= Status.EXCLUDED
    # Ribs average out over two diameters.
    reach = bar.surface.grid.rows_in(2 * bar.diameter)
    nearby = running_mean(bar.sections.area[whole], min(reach, whole.sum()))
    area = np.where(whole, bar.sections.area, np.interp(stations, stations[whole], nearby))
    volume = float(area.mean() * bar.length)
    lost = max(float(np.interp(stations, stations[bar.measured], loss[bar.measured]).mean() * bar.length), 0.0)
    estimated = float((~whole).mean() * bar.length)
    return Mass(volume, DENSITY * volume, DENSITY * lost, 100 * lost / (volume + lost), estimated)


def total_mass(pieces: list[Mass]) -> Mass:
    volume, mass, lost, estimated = np.sum(
        [(m.volume_mm3, m.mass_g, m.lost_g, m.estimated_length_mm) for m in pieces], axis=0
    ).tolist()
    intervals = [each.lost_uncertainty_percent for each in pieces if each.lost_uncertainty_percent is not None]
    interval = (
        float(np.average(intervals, weights=[each.mass_g for each in pieces]))
        if len(intervals) == len(pieces)
        else None
    )
    return Mass(volume, mass, lost, 100 * lost / (mass + lost), estimated, lost_uncertainty_percent=interval)


def notices_on_mass(mass: Mass, length: float) -> list[Notice]:
    if mass.difference_percent is None or abs(mass.difference_percent) <= _MISMATCH:
        return []
    causes = (
        "spray, residue, or passes that lie apart"
        if mass.difference_percent > 0
        else "a part that was not scanned, or passes that overlap"
    )
    if mass.estimated_length_mm > _MOSTLY_MEASURED * length:
        causes = f"the {mass.estimated_length_mm:.0f} mm that were not measured"
    text = (
        f"The scan gives {mass.mass_g:.1f} g, {mass.difference_percent:+.1f} % from the weighed {mass.weighed_g:g} g. "
        f"Check the scanner's scale, and look for {causes}."
    )
    return [notice("mass_mismatch", text)]
