"""Notices on the nominal section, on which every corrosion level and strain rests."""

import numpy as np

from rebarscan._numerics.arrays import COVERAGE
from rebarscan.damage import priors
from rebarscan.damage.nominal import KnownSection
from rebarscan.damage.original import ENVELOPE, OriginalSize
from rebarscan.damage.sizing import Sizing
from rebarscan.damage.uncertainty import hidden_layer, rim_error
from rebarscan.intact import SCARCE, IntactSurface
from rebarscan.notices import Notice, notice
from rebarscan.relief import FEW_RIBS
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar

SOURCES = {
    "intact_surface": "the smooth surface", "largest_sections": "the largest sections that are left",
    "diameter": "the diameter that was given", "nominal_area": "the area that was given", "reference": "the reference",
    "before": "the earlier scan", "chalmers": "the thesis's rule", "joined_segments": "all segments of the bar",
    "original_mass": "the original mass", "mass_per_length": "the mass per length", "batch": "other bars of the batch",
}  # fmt: skip


def notices_on_nominal(
    bar: SlicedBar, intact: IntactSurface, strain: Strain, sizing: Sizing, known: KnownSection | None, advice: str
) -> list[Notice]:
    """`advice` names what would give the size better."""
    original, earlier, notices = sizing.original, known.outside.earlier if known else None, []
    if earlier and intact.scanned_before:
        text = "The bar had corroded already when it was scanned before. That loss is counted too, against its own fit."
        return [notice("corroded_before", text)] * (earlier.lost is not None) + _on_disagreement(original, advice)
    if earlier:
        text = (
            "No marks, ribs or texture fix where this scan lies on the earlier one. That scan serves as a reference "
            "only: nothing is measured point by point, and it may be of another bar."
        )
        notices.append(notice("pose_not_fixed", text))
    if strain.from_outside and strain.zones:
        text = "The whole scan is smooth and thinner than the nominal section, so all of it is taken as yielded."
        return [*notices, notice("wholly_yielded", text)]
    if original.source == ENVELOPE:
        text = (
            "The bar has no intact surface, so its nominal section is the envelope of what is left, and its "
            f"corrosion is a lower bound.{advice}"
        )
        notices.append(notice("no_intact_surface", text))
    elif original.source == "intact_surface":
        notices += _on_own_surface(bar, intact, strain, advice)
    elif original.evidence[0].source == ENVELOPE:
        text = f"The bar has no intact surface, so its corrosion rests on {SOURCES[original.source]}."
        notices.append(notice("size_from_outside", text))
    theirs = known.outside.pattern if known else None
    is_worn = original.source != ENVELOPE and (sizing.has_lost_a_layer or not intact.found)
    if is_worn and intact.pattern.is_ribbed and not intact.has_borrowed_pattern:
        text = "The ribs have worn, so they were rolled higher than they show, and a pit through one is deeper."
        notices.append(notice("ribs_worn", text + " A sound bar of the batch (--reference) shows them." * (not theirs)))
    # Corrosion takes ribs away, but adds none.
    if theirs and theirs.is_ribbed != intact.pattern.is_ribbed and (intact.found or intact.pattern.is_ribbed):
        text = "Only one of this bar and its reference shows ribs; check that they are of one batch."
        return [*notices, notice("reference_unlike", text)]
    return notices + (_on_disagreement(original, advice) or _on_thinner_than_batch(original, advice))


def _on_own_surface(bar: SlicedBar, intact: IntactSurface, strain: Strain, advice: str) -> list[Notice]:
    notices, step, zones = [], bar.surface.grid.step, strain.zones
    share = intact.intact_share[bar.measured & intact.unyielded]
    if len(share) and (
        share.mean() < SCARCE or hidden_layer(intact, share.mean()) > priors.DEEPEST_HIDDEN_LAYER_D * bar.diameter
    ):
        text = (
            f"Only {100 * share.mean():.0f} % of the unyielded surface looks intact, and that may be merely the least "
            f"corroded; then the corrosion is too low.{advice}"
        )
        notices.append(notice("little_intact_surface", text))
    elif len(share) and COVERAGE * rim_error(intact) > priors.SHALLOW_LOSS * bar.diameter / 4 / share.mean() ** 0.5:
        text = (
            "Much of the corrosion is hardly deeper than the steel's own texture, so the intact level is hard to "
            f"find, and the corrosion may be too low.{advice}"
        )
        notices.append(notice("shallow_corrosion", text))
    elif (intact.side_share < priors.SELDOM_INTACT).mean() > priors.WHOLE_SIDE:
        text = (
            "One side of the bar is corroded along its whole length, so that side of the intact outline is completed "
            "from the other, and depths there are estimates."
        )
        notices.append(notice("side_never_intact", text))
    if intact.texture.height > priors.BLASTED:
        text = (
            f"Even the smoothest steel has a texture of {intact.texture.height:.3f} mm. It is taken as intact and "
            f"blasted; if it is corroded, the corrosion is too low.{advice}"
        )
        notices.append(notice("rough_intact_surface", text))
    has_found_zone = any(zone.rule != "given" for zone in zones)
    if has_found_zone and len(share) * step < priors.SHORT_BASELINE_D * bar.diameter:
        text = (
            "The stretch taken as unyielded is short, so it may have yielded too; then the "
            f"nominal area and the strains are too low.{advice}"
        )
        notices.append(notice("short_baseline", text))
    if intact.pattern.is_ribbed and (count := np.ptp(intact.pattern.phase[bar.measured, 0])) < FEW_RIBS:
        text = (
            f"The scan holds only {count:.0f} ribs. Corrosion that covers most of them is taken as their shape, so it "
            f"may be too low.{advice}"
        )
        notices.append(notice("few_ribs", text))
    return notices


def _on_disagreement(original: OriginalSize, advice: str) -> list[Notice]:
    notices = []
    for each in (each for each in original.evidence if not each.agrees):
        excess = each.area_mm2 / original.area_mm2 - 1
        effect = "Check that both are of this bar."
        if each is original.evidence[0] and excess > 0:
            effect = "The difference hides corrosion, unless something covers the whole bar."
        elif each is original.evidence[0]:
            effect = "The difference counts as corrosion all over, though it may be rolling or yield."
        text = (
            f"By {SOURCES[each.source]} the original area is {each.area_mm2:.1f} mm², {100 * excess:+.1f} % from the "
            f"{original.area_mm2:.1f} mm² by {SOURCES[original.source]}, on which the figures rest. {effect}{advice}"
        )
        notices.append(notice("nominal_mismatch", text))
    return notices


def _on_thinner_than_batch(original: OriginalSize, advice: str) -> list[Notice]:
    """Bars differ by as much as a yield plateau takes."""
    own, *outside = original.evidence
    others = [each.area_mm2 for each in outside if each.source in ("reference", "before", "batch")]
    if own.source == ENVELOPE or not others or any(each.source.startswith(("original", "mass")) for each in outside):
        return []
    if (lack := 1 - own.area_mm2 / others[0]) < priors.LEAST_PLATEAU:
        return []
    text = (
        f"The intact surface is {100 * lack:.1f} % smaller than the other bar's. Bars differ by that much, but it may "
        f"have yielded all over, or lost a layer.{advice}"
    )
    return [notice("nominal_mismatch", text)]
