"""The nominal section that the user gave: as a figure, a reference bar, or an earlier scan of this bar."""

from dataclasses import replace

import numpy as np

from rebarscan.analysis.result import Result
from rebarscan.comparison import BATCH_SPREAD, PIECE_SPREAD, EarlierScan, OutsideKnowledge
from rebarscan.damage import KnownSection
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, doubted_figures, notice
from rebarscan.settings import Settings
from rebarscan.surface import ScannedBar

_CORRODED = 1e-4  # of the volume; less is a flaw of the surface, and is part of the bar as it was


def known_section(
    settings: Settings, other: Result | None, bar: ScannedBar, notes: list[Notice]
) -> KnownSection | None:
    if other:
        theirs, intact = other.nominal, other._damage.intact
        outside = OutsideKnowledge(
            theirs.area_mm2, BATCH_SPREAD, intact.texture if intact.found else None, intact.pattern
        )
        if settings.before:
            outside = replace(outside, spread=PIECE_SPREAD, earlier=_as_earlier_scan(other))
        known = KnownSection(replace(theirs, source="before" if settings.before else "reference"), outside)
        if "nominal" in doubted_figures(other.notices):
            text = f"The nominal section of {other.name} is itself in doubt; analyse that scan alone to see why."
            notes.append(notice("reference_corroded", text))
    elif settings.nominal_area_mm2 is not None:
        known = KnownSection.typed(settings.nominal_area_mm2, "nominal_area")
    elif diameter := settings.diameter_mm or settings.rolled_diameter_mm:
        known = KnownSection.typed(np.pi * diameter**2 / 4, "diameter")
    else:
        return None
    if not 0.65 < bar.diameter / known.nominal.diameter_mm < 1.15:
        raise RebarScanError(
            "this is not the bar that was scanned before: "
            * bool(settings.before)
            + f"the bar is {bar.diameter:.1f} mm thick, but the nominal section given is that of a "
            f"{known.nominal.diameter_mm:.1f} mm bar; check it, and --units"
        )
    return known


def _as_earlier_scan(result: Result) -> EarlierScan:
    damage, intact = result._damage, result._damage.intact
    lost = (
        damage.depth * (damage.depth > 3 * np.sqrt(intact.slack + np.float32(intact.texture.height**2)))
        if sum(patch.volume_mm3 for patch in result.patches) > _CORRODED * result.mass.volume_mm3
        else None
    )
    return EarlierScan.of(intact.pattern, intact.steel, damage.bar.measured, lost, intact.marks, intact.texture.height)
