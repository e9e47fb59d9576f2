"""What the user knows of the bar as it was: a size, a mass, a reference bar, or an earlier scan of this one."""

from dataclasses import replace

import numpy as np

from rebarscan.analysis.result import Result
from rebarscan.comparison import EarlierScan, OutsideKnowledge, SizeReading
from rebarscan.damage import KnownSection
from rebarscan.damage.mass import DENSITY
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, doubted_figures, notice
from rebarscan.settings import Settings
from rebarscan.sizes import is_sold, next_size
from rebarscan.surface import ScannedBar

_CORRODED = 1e-4  # of the volume; less is a flaw of the surface, and is part of the bar as it was
_SIZE_RATIOS = (0.65, 1.15)  # of the diameter that is left over the original one; 0.7 has lost half of its area
_MORE_THAN_WEIGHED = 1.03  # of the original mass; a spray and the scanner's scale add less to a scan


def known_section(settings: Settings, other: Result | None, length: float, notes: list[Notice]) -> KnownSection | None:
    """Of a piece of that length in mm; None if nothing was given. May add to the `notes`."""
    diameter, mass = settings.diameter_mm or settings.rolled_diameter_mm, settings.original_mass_g
    areas = {
        "nominal_area": settings.nominal_area_mm2,
        "diameter": None if settings.nominal_area_mm2 else diameter and np.pi * diameter**2 / 4,
        "original_mass": mass and mass / (DENSITY * length),
        "mass_per_length": settings.mass_per_length_kg_m and settings.mass_per_length_kg_m / DENSITY,  # is in g/mm too
    }
    readings = [SizeReading.of(source, area) for source, area in areas.items() if area]
    if (chosen := settings.rolled_diameter_mm) and len(readings) == 1 and not (settings.diameter_mm or other):
        notes += _on_chosen_size(chosen)
    if other is None:
        return KnownSection.of_circle(readings[0].area, readings[0].source).besides(*readings[1:]) if readings else None
    source, intact = "before" if settings.before else "reference", other._damage.intact
    outside = OutsideKnowledge(
        (SizeReading.of(source, other.nominal.area_mm2), *readings),
        intact.texture if intact.found else None,
        intact.pattern,
        _as_earlier_scan(other) if settings.before else None,
    )
    if "nominal" in doubted_figures(other.notices):
        text = f"The nominal section of {other.name} is itself in doubt; analyse that scan alone to see why."
        notes.append(notice("reference_corroded", text))
    return KnownSection(replace(other.nominal, source=source), outside)


def _on_chosen_size(diameter: float) -> list[Notice]:
    """A look at the bar cannot show that it was rolled to a size that is not sold."""
    larger = next_size(diameter)
    if larger is None or is_sold(diameter):
        return []
    text = (
        f"The bar is taken as rolled to {diameter:.1f} mm, as was chosen, but that is no standard size. If it was a "
        f"bar of {larger:.3g} mm, it has lost about {100 * (1 - (diameter / larger) ** 2):.0f} points more. The size "
        "on the drawing (--diameter) would settle it."
    )
    return [notice("size_not_standard", text)]


def check_known(known: KnownSection, bar: ScannedBar) -> None:
    """Refuse what cannot be true of this piece, whose covers are off."""
    diameter, length = bar.diameter, bar.length
    for reading in known.outside.readings:
        implied = np.sqrt(4 * reading.area / np.pi)
        is_possible = _SIZE_RATIOS[0] < diameter / implied < _SIZE_RATIOS[1]
        if reading.source == "original_mass":
            volume = np.pi * float(np.mean(bar.surface.radius[bar.measured] ** 2)) * length
            if not (is_possible and volume < _MORE_THAN_WEIGHED * reading.area * length):
                raise RebarScanError(
                    f"an original mass of {DENSITY * reading.area * length:.4g} g over {length:.0f} mm is that of a "
                    f"{implied:.1f} mm bar, but this one is {diameter:.1f} mm thick and still holds "
                    f"{DENSITY * volume:.4g} g; check that it is the mass of this very piece, in grams"
                )
        elif not is_possible:
            given = "mass per length" if reading.source == "mass_per_length" else "nominal section"
            raise RebarScanError(
                "this is not the bar that was scanned before: "
                * (reading.source == "before")
                + f"the bar is {diameter:.1f} mm thick, but the {given} given is that of a {implied:.1f} mm bar; "
                "check it, and --units"
            )


def _as_earlier_scan(result: Result) -> EarlierScan:
    damage, intact = result._damage, result._damage.intact
    lost = (
        damage.depth * (damage.depth > 3 * np.sqrt(intact.slack + np.float32(intact.texture.height**2)))
        if sum(patch.volume_mm3 for patch in result.patches) > _CORRODED * result.mass.volume_mm3
        else None
    )
    return EarlierScan.of(intact.pattern, intact.steel, damage.bar.measured, lost, intact.marks, intact.texture.height)
