"""The nominal section: from intact surface, from the user, or by the thesis's circularity rule."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.comparison import TYPED, OutsideKnowledge, SizeReading
from rebarscan.damage import priors
from rebarscan.intact import IntactSurface
from rebarscan.surface import SlicedBar, area_and_perimeter


@dataclass(frozen=True)
class Nominal:
    area_mm2: float
    perimeter_mm: float
    diameter_mm: float
    area_std_mm2: float | None
    perimeter_std_mm: float | None
    source: str
    area_uncertainty_mm2: float | None = None


@dataclass(frozen=True)
class Chalmers:
    nominal_area_mm2: float | None
    nominal_perimeter_mm: float | None
    area_std_mm2: float | None
    perimeter_std_mm: float | None
    mean_percent: float | None
    peak_percent: float | None
    circular_slices: int


@dataclass(frozen=True)
class KnownSection:
    """A nominal section from outside the scan."""

    nominal: Nominal
    outside: OutsideKnowledge

    @classmethod
    def of_circle(cls, area: float, source: str) -> "KnownSection":
        """From an area in mm² alone."""
        return cls(
            nominal_of(area, np.sqrt(4 * np.pi * area), source), OutsideKnowledge((SizeReading.of(source, area),))
        )

    def and_also(self, more: "KnownSection") -> "KnownSection":
        """Both together. Of two scans of rolled steel, this one's comes first."""
        shown = self if self.outside.pattern or not more.outside.pattern else more
        nominal = self.nominal if self.nominal.source in TYPED else shown.nominal
        return KnownSection(nominal, replace(shown.outside, readings=(*self.outside.readings, *more.outside.readings)))

    def besides(self, *readings: SizeReading) -> "KnownSection":
        """With more that is known of the area."""
        return replace(self, outside=replace(self.outside, readings=(*self.outside.readings, *readings)))


def nominal_of(
    area: float, perimeter: float, source: str, area_std: float | None = None, perimeter_std: float | None = None
) -> Nominal:
    """With the diameter of the circle of that area."""
    return Nominal(float(area), float(perimeter), float(np.sqrt(4 * area / np.pi)), area_std, perimeter_std, source)


def fitted_section(bar: SlicedBar, intact: IntactSurface, angles: int) -> tuple[Nominal, Array]:
    """The mean of the fitted bar over its unyielded length, and its area at each slice, averaged over the ribs."""
    area, perimeter = (float(values.mean()) for values in area_and_perimeter(intact.pattern.template, angles))
    if (detail := intact.pattern.detail) is not None:
        area += perimeter * float(detail[bar.measured].mean(dtype=float))
    rows = bar.measured & intact.unyielded
    scale = (intact.pattern.scale / intact.thinning)[rows if rows.any() else bar.measured]
    if intact.found or intact.scanned_before:
        spreads = area * float((scale**2).std()), perimeter * float(scale.std())
        nominal = nominal_of(area * (scale**2).mean(), perimeter * scale.mean(), "intact_surface", *spreads)
    else:
        nominal = nominal_of(area * (scale**2).mean(), perimeter * scale.mean(), "largest_sections")
    return nominal, area * intact.pattern.scale**2


def chalmers_rule(bar: SlicedBar, unyielded: Array, fallback: Nominal | None) -> Chalmers:
    """Zheng and Liu (2021), section 3.4.1, over the straight unyielded slices."""
    rows = unyielded & bar.counted
    if hook := bar.hook:
        rows &= (bar.stations < hook.start) | (bar.stations > hook.end)
    area, perimeter = bar.sections.area[rows], bar.sections.perimeter[rows]
    circular = bar.sections.circularity[rows] >= priors.CIRCULAR
    if circular.any():
        spreads = (float(v[circular].std(ddof=1)) if circular.sum() > 1 else None for v in (area, perimeter))
        nominal = nominal_of(area[circular].mean(), perimeter[circular].mean(), "chalmers", *spreads)
    elif fallback and rows.any():
        nominal = fallback
    else:
        return Chalmers(None, None, None, None, None, None, 0)
    mean, peak = (max(100 * (1 - float(left) / nominal.area_mm2), 0.0) for left in (area.mean(), area.min()))
    return Chalmers(
        nominal.area_mm2, nominal.perimeter_mm, nominal.area_std_mm2, nominal.perimeter_std_mm, mean, peak,
        int(circular.sum()),
    )  # fmt: skip
