"""Notices on the nominal section, on which every corrosion level and strain rests."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE
from rebarscan.comparison import BATCH_SPREAD
from rebarscan.damage.nominal import KnownSection, Nominal
from rebarscan.damage.uncertainty import hidden_layer, rim_error
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, notice
from rebarscan.relief import FEW_RIBS
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar

_REMEDY = "--reference, --nominal-area or --diameter"
_SHORT_BASELINE = 1.5  # diameters of unyielded bar
_LEVEL_BASELINE = 4  # the same if the strain has no jump, and its foot could be taken for unyielded bar
_BLASTED = 0.022  # mm
_SHALLOW = 0.004  # of the area, on a bar that looks intact; more is borne as the loss grows
_SCARCE = 0.1  # of the surface; the least corroded tenth of a bar can pass for intact
_SELDOM_INTACT, _WHOLE_SIDE = 0.02, 0.2  # of the length, and of the circumference
NOMINAL_MISMATCH = 0.01  # of the area; twice the as-rolled spread


def notices_on_nominal(
    bar: SlicedBar, intact: IntactSurface, strain: Strain, own: Nominal, known: KnownSection | None, nominal: Nominal
) -> list[Notice]:
    if intact.scanned_before and known and known.outside.earlier:
        text = "The bar had corroded already when it was scanned before. That loss is counted too, against its own fit."
        return [notice("corroded_before", text)] * (known.outside.earlier.lost is not None)
    if known and known.outside.earlier:
        text = (
            "No marks, ribs or texture fix where this scan lies on the earlier one. That scan serves as a reference "
            "only: nothing is measured point by point, and it may be of another bar."
        )
        rest = replace(known, outside=replace(known.outside, earlier=None))
        return [notice("pose_not_fixed", text), *notices_on_nominal(bar, intact, strain, own, rest, nominal)]
    if strain.from_outside and strain.zones:
        text = "The whole scan is smooth and thinner than the nominal section, so all of it is taken as yielded."
        return [notice("wholly_yielded", text)]
    if nominal.source == "largest_sections":
        text = (
            "The bar has no intact surface, so its nominal section is the envelope of what is left, and its "
            f"corrosion is a lower bound. Give {_REMEDY}."
        )
        return [notice("no_intact_surface", text)]
    notices = _on_own_surface(bar, intact, strain) if nominal.source == "intact_surface" else []
    return notices + (_on_known_section(intact, own, known, nominal) if known else [])


def _on_own_surface(bar: SlicedBar, intact: IntactSurface, strain: Strain) -> list[Notice]:
    notices, step, zones = [], bar.surface.grid.step, strain.zones
    share = intact.intact_share[bar.measured & intact.unyielded]
    if len(share) and (share.mean() < _SCARCE or hidden_layer(intact, share.mean()) > 0.002 * bar.diameter):
        text = (
            f"Only {100 * share.mean():.0f} % of the unyielded surface looks intact, and that may be merely the least "
            f"corroded; then the corrosion is too low. Give {_REMEDY}."
        )
        notices.append(notice("little_intact_surface", text))
    elif len(share) and COVERAGE * rim_error(intact) > _SHALLOW * bar.diameter / 4 / share.mean() ** 0.5:
        text = (
            "Much of the corrosion is hardly deeper than the steel's own texture, so the intact level is hard to "
            f"find, and the corrosion may be too low. Give {_REMEDY}."
        )
        notices.append(notice("shallow_corrosion", text))
    elif (intact.side_share < _SELDOM_INTACT).mean() > _WHOLE_SIDE:
        text = (
            "One side of the bar is corroded along its whole length, so that side of the intact outline is completed "
            "from the other, and depths there are estimates."
        )
        notices.append(notice("side_never_intact", text))
    if intact.texture.height > _BLASTED:
        text = (
            f"Even the smoothest steel has a texture of {intact.texture.height:.3f} mm. It is taken as intact and "
            f"blasted; if it is corroded, the corrosion is too low. Then give {_REMEDY}."
        )
        notices.append(notice("rough_intact_surface", text))
    found = [zone for zone in zones if zone.rule != "given"]
    lacks_fronts = not intact.grip and not any(zone.rule == "half_jump" for zone in found)
    if found and len(share) * step < (_LEVEL_BASELINE if lacks_fronts else _SHORT_BASELINE) * bar.diameter:
        text = (
            "The stretch taken as unyielded is short or has no yield front, so it may have yielded too; then the "
            f"nominal area and the strains are too low. Give {_REMEDY}."
        )
        notices.append(notice("short_baseline", text))
    if intact.pattern.is_ribbed and (count := np.ptp(intact.pattern.phase[bar.measured, 0])) < FEW_RIBS:
        text = (
            f"The scan holds only {count:.0f} ribs. Corrosion that covers most of them is taken as their shape, so it "
            f"may be too low; give {_REMEDY}."
        )
        notices.append(notice("few_ribs", text))
    return notices


def _on_known_section(intact: IntactSurface, own: Nominal, known: KnownSection, nominal: Nominal) -> list[Notice]:
    if known.outside.pattern and known.outside.pattern.is_ribbed != intact.pattern.is_ribbed:
        text = "Only one of this bar and its reference shows ribs; check that they are of one batch."
        return [notice("reference_unlike", text)]
    excess, spread = own.area_mm2 / known.nominal.area_mm2 - 1, known.outside.spread
    if nominal is own:
        if -excess < 0.015 and excess < 2 * BATCH_SPREAD:  # the least plateau of yield
            return []
        effect = "check that they are of one batch" if excess > 0 else "it may have yielded all over, or lost a layer"
        text = (
            f"The intact surface gives the nominal section, and is {100 * excess:+.1f} % from the reference; {effect}."
        )
        return [notice("nominal_mismatch", text)]
    if abs(excess) > max(NOMINAL_MISMATCH, 2 * (spread or 0)):
        effect = "hides corrosion" if excess > 0 else "counts as corrosion, though it may be rolling or yield"
        text = (
            f"The {'intact surface' if intact.found else 'envelope of the steel'} measures {own.area_mm2:.1f} mm², "
            f"{100 * excess:+.1f} % from the nominal area that was given; the difference {effect}."
        )
        return [notice("nominal_mismatch", text)]
    text = "The bar has no intact surface, so its corrosion rests on the nominal section that was given."
    return [] if intact.found else [notice("size_from_outside", text)]
