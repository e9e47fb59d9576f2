"""Widens the intervals by the scanner's own errors, as a check on a pin found them. No figure is moved.

A bias is no chance error, so it is added to an interval in full.
"""

from dataclasses import replace

from rebarscan.damage.assessment import Damage
from rebarscan.damage.pits import Hollows, Pit
from rebarscan.notices import notice
from rebarscan.reading.scanner_record import ScannerRecord

_NOT_SCANNED = ("diameter", "nominal_area", "original_mass", "mass_per_length")  # sources of a size


def minding_scanner(damage: Damage, record: ScannerRecord) -> Damage:
    """A bias cancels in a loss as far as the original size was scanned too."""
    nominal, losses, mass = damage.nominal, damage.losses, damage.mass
    share = record.area_error(nominal.diameter_mm)
    bias, variation = share * nominal.area_mm2, record.area_variation_percent / 100 * nominal.area_mm2
    given = sum(each.weight_percent for each in damage.original.evidence if each.source in _NOT_SCANNED) / 100
    of_mean = given * bias + share * mass.lost_percent / 100 * nominal.area_mm2 + variation / 2
    of_peak = given * bias + share * float(losses.loss.max(initial=0)) + variation

    def deeper(pit: Pit) -> Pit:
        return replace(pit, depth_uncertainty_mm=record.depth_error(pit.depth_mm))

    text = (
        f"The scanner did not pass its check of {record.date}. The intervals hold its errors, which are up to "
        f"{100 * share:.1f} % of an area; no figure is corrected."
    )
    return replace(
        damage,
        nominal=replace(nominal, area_uncertainty_mm2=_wider(nominal.area_uncertainty_mm2, (1 - given) * bias)),
        original=replace(damage.original, uncertainty_mm2=_wider(damage.original.uncertainty_mm2, (1 - given) * bias)),
        losses=replace(
            losses,
            mean_doubt=losses.mean_doubt + of_mean,
            peak_doubt=losses.peak_doubt + of_peak,
            worst_doubt=losses.worst_doubt + of_peak,
            scanner_bias=bias,
        ),
        mass=replace(
            mass, lost_uncertainty_percent=_wider(mass.lost_uncertainty_percent, 100 * of_mean / nominal.area_mm2)
        ),
        hollows=Hollows(*([deeper(pit) for pit in each] for each in damage.hollows)),
        zones=[
            replace(
                zone,
                start_uncertainty_mm=zone.start_uncertainty_mm + record.length_error * zone.start_mm,
                end_uncertainty_mm=zone.end_uncertainty_mm + record.length_error * zone.end_mm,
            )
            for zone in damage.zones
        ],
        notices_on_nominal=damage.notices_on_nominal + [notice("scanner_failed_check", text)] * (not record.will_do),
    )


def _wider(interval: float | None, by: float) -> float | None:
    return None if interval is None else interval + by
