"""The three sections of a bar: its own as fitted, the original one that loss is measured from, and the nominal one."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE
from rebarscan.comparison import TYPED, SizeReading
from rebarscan.damage import priors
from rebarscan.damage.nominal import Chalmers, KnownSection, Nominal, chalmers_rule, nominal_of
from rebarscan.damage.original import ENVELOPE, OriginalSize, estimated_size, imposed_size
from rebarscan.damage.uncertainty import area_errors, completion_error
from rebarscan.errors import RebarScanError
from rebarscan.intact import IntactSurface
from rebarscan.settings import Settings
from rebarscan.strain import LEAST_STRAIN, Strain
from rebarscan.surface import SlicedBar

_IMPOSED = (*TYPED, "joined_segments", ENVELOPE, "chalmers")  # sources that are the nominal section, whatever else is


@dataclass(frozen=True)
class Sizing:
    own: Nominal
    original: OriginalSize
    nominal: Nominal  # of which every loss is given as a share
    chalmers: Chalmers
    growth: float  # the area that loss is measured from, over the fitted bar's
    has_lost_a_layer: bool  # all round, and where it looks intact too
    level_error: float  # standard, of that area, mm²
    completion_error: float  # what a hidden side adds to that of every area, but of no loss
    drift_error: float  # what the size under yield zones adds to that of the mean area alone


def size_up(
    bar: SlicedBar,
    intact: IntactSurface,
    strain: Strain,
    own: Nominal,
    mean_loss: float,
    known: KnownSection | None,
    settings: Settings,
) -> Sizing:
    """`mean_loss` is that against the bar's `own` section, in mm²."""
    chalmers = chalmers_rule(bar, intact.unyielded & (bar.surface.share_in_view == 1), known.nominal if known else None)
    completing = completion_error(bar, intact, own)
    error, drift = area_errors(bar, intact, own, mean_loss)
    reading = SizeReading(own.source, own.area_mm2, float(np.linalg.norm([error, completing, drift])) / own.area_mm2)
    if intact.scanned_before:
        reading = replace(reading, source="before")
    elif not intact.found or (strain.from_outside and strain.zones) or _is_said_to_be_worn(own, settings):
        reading = SizeReading(ENVELOPE, own.area_mm2 * intact.envelope, priors.AS_ROLLED_SPREAD)
    outside = _outside_readings(known, intact)

    chosen = _chosen_nominal(chalmers, known, intact, settings)
    is_best_known = not (known and outside) or known.outside.size.source in _IMPOSED
    if chosen and (is_best_known or settings.nominal_rule == "chalmers"):
        spread = known.outside.size.spread if known and chosen is known.nominal else priors.AS_ROLLED_SPREAD
        original = imposed_size(reading, SizeReading(chosen.source, chosen.area_mm2, spread))
    else:
        original = estimated_size(reading, outside)
    is_own = original.source == reading.source
    nominal = chosen or _resized(own if is_own or not known or _is_circle(known.nominal) else known.nominal, original)

    has_lost_a_layer = original.area_mm2 > (1 + LEAST_STRAIN) * own.area_mm2 + COVERAGE * completing
    if completing and not has_lost_a_layer and intact.found:
        # An arc gives the size too roughly for a small difference from another to be a loss.
        return Sizing(own, original, nominal, chalmers, 1.0, False, error, completing, drift)
    # The drift counts in weighing the readings of the size. It moves no loss, so its share is kept apart from there on.
    drift *= original.evidence[0].weight_percent / 100
    if original.uncertainty_mm2 is not None:
        error = max((original.uncertainty_mm2 / COVERAGE) ** 2 - drift**2, 0) ** 0.5
    growth = original.area_mm2 / own.area_mm2
    return Sizing(own, original, nominal, chalmers, growth, has_lost_a_layer, error, completing, drift)


def _is_said_to_be_worn(own: Nominal, settings: Settings) -> bool:
    """A correction to a larger rolled size says that the smooth surface is not the rolled one."""
    said = None if settings.diameter_mm else settings.rolled_diameter_mm
    return bool(said and own.diameter_mm**2 < (1 - priors.NOMINAL_MISMATCH) * said**2)


def _outside_readings(known: KnownSection | None, intact: IntactSurface) -> list[SizeReading]:
    """A mass is spread over the length that the piece had before it yielded."""
    stretch = 1 / float(np.mean(intact.thinning**2))
    return [
        replace(each, area=each.area * stretch) if each.source == "original_mass" else each
        for each in (known.outside.readings if known else ())
        if not (intact.scanned_before and each.source == "before")
    ]


def _chosen_nominal(
    chalmers: Chalmers, known: KnownSection | None, intact: IntactSurface, settings: Settings
) -> Nominal | None:
    """The nominal section, if the user has said what it is."""
    if settings.nominal_rule != "chalmers":
        return known.nominal if known and known.nominal.source in _IMPOSED and not intact.scanned_before else None
    if chalmers.circular_slices:
        area, perimeter = chalmers.nominal_area_mm2 or 0, chalmers.nominal_perimeter_mm or 0
        return nominal_of(area, perimeter, "chalmers", chalmers.area_std_mm2, chalmers.perimeter_std_mm)
    if known is None:
        raise RebarScanError(
            "no unyielded slice has the circularity of 0.99 that the thesis's rule needs; give --diameter"
        )
    return known.nominal


def _is_circle(section: Nominal) -> bool:
    """A mass gives an area, and no outline."""
    return section.source in ("original_mass", "mass_per_length")


def _resized(section: Nominal, original: OriginalSize) -> Nominal:
    perimeter = section.perimeter_mm * np.sqrt(original.area_mm2 / section.area_mm2)
    return nominal_of(original.area_mm2, perimeter, original.source, section.area_std_mm2, section.perimeter_std_mm)
