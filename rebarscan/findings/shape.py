"""The kind of bar, its bends and its hook, as a result gives them."""

from dataclasses import dataclass

import numpy as np

from rebarscan import mechanics
from rebarscan._numerics.arrays import COVERAGE
from rebarscan.comparison import Registered
from rebarscan.damage import Nominal
from rebarscan.intact import IntactSurface
from rebarscan.mechanics.hooks import HOOK_RULES
from rebarscan.notices import Notice, notice
from rebarscan.relief import is_indented
from rebarscan.settings import Settings
from rebarscan.sizes import bar_size
from rebarscan.surface import SlicedBar

_START_DOUBT = 0.02  # diameters, standard, of a bend made on a mandrel


@dataclass(frozen=True)
class Bend:
    angle_deg: float
    radius_mm: float
    start_mm: float
    end_mm: float


@dataclass(frozen=True)
class Hook(Bend):
    tail_mm: float
    standard: bool
    start_uncertainty_mm: float
    standard_under: list[str]


def hook_of(bar: SlicedBar, diameter: float) -> Hook | None:
    """With the rules that it meets, for a bar of that size."""
    if (bend := bar.hook) is None:
        return None
    tail = bar.length - bend.end
    doubt = COVERAGE * max(bend.start_doubt, _START_DOUBT * diameter)
    shape = bend.angle_deg, tail + doubt, diameter
    rules = [rule for rule in HOOK_RULES if mechanics.is_standard_hook(*shape, rule, bend.radius)]
    return Hook(bend.angle_deg, bend.radius, float(bend.start), bend.end, tail, "EN 1992" in rules, doubt, rules)


def code_diameter(nominal: Nominal, given: Settings) -> float:
    """The size that the codes take the bar for, in mm."""
    return given.diameter_mm or bar_size(nominal.diameter_mm)


@dataclass(frozen=True)
class Before:
    """Where the scan lies on an earlier one of the same bar."""

    start_mm: float
    end_mm: float
    reversed: bool
    elongation_mm: float
    match: float


def kind_of(intact: IntactSurface) -> str:
    """Plain, ribbed, indented or twisted."""
    if intact.pattern.twist_pitch:
        return "twisted"
    return "plain" if not intact.pattern.is_ribbed else "indented" if is_indented(intact.pattern.template) else "ribbed"


def notices_on_kind(intact: IntactSurface, given: Settings) -> list[Notice]:
    """If the kind that was given is not the one found."""
    if given.bar_surface in (None, found := kind_of(intact)):
        return []
    text = f"The bar was given as {given.bar_surface}, and the codes take it so, but its scan was measured as {found}."
    return [notice("surface_not_found", text)]


def before_of(registered: Registered | None, bar: SlicedBar) -> Before | None:
    """None without a match on an earlier scan."""
    if registered is None:
        return None
    first, last = registered.registration.stations[[0, -1]].tolist()
    grown, length = bar.surface.grid.last - (last - first), registered.earlier.pattern.grid.last
    ends = (length - first, length - last) if registered.is_reversed else (first, last)
    return Before(*ends, registered.is_reversed, grown, registered.registration.strength)


def axis_angle_of(bar: SlicedBar) -> float:
    """Between the bar, up to any hook, and the file's z axis: the angle that the thesis turns a scan by."""
    first, last = bar.line.points_at(np.array([0, max(bar.hook.start, 1) if bar.hook else bar.length]))
    return float(np.degrees(np.arctan2(np.hypot(*(last - first)[:2]), abs((last - first)[2]))))
