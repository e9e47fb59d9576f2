"""All that depends on the materials. It needs no scan, only what is left of the bar."""

from dataclasses import dataclass, replace

from rebarscan.forces.anchorage import Anchorage, anchorage_of
from rebarscan.forces.capacity import Capacity, capacity_of, weakest_yield_force
from rebarscan.forces.codes import Codes, codes_of
from rebarscan.forces.extremes import Extremes, extremes_of
from rebarscan.forces.load import Load, load_of
from rebarscan.forces.materials import steel_of
from rebarscan.forces.residual import ResidualBar
from rebarscan.forces.tensile_test import TensileTest
from rebarscan.notices import Notice
from rebarscan.settings import Settings


@dataclass(frozen=True)
class Forces:
    fy: float | None  # as given, or from the steel's curve
    fu: float | None
    test: TensileTest | None
    anchorage: Anchorage | None
    load: Load | None
    codes: Codes | None
    capacity: Capacity | None
    extremes: Extremes | None
    notices: list[Notice]
    yield_force_now: tuple[float, float] | tuple[None, None] = (None, None)  # and its interval, in kN


def forces_of(bar: ResidualBar, settings: Settings, hook_radius: float | None = None) -> Forces:
    """Each force for which the settings give the materials."""
    steel = steel_of(settings)
    fy, fu, whole = steel.fy, steel.fu, steel.to_its_peak
    settings = replace(settings, fy_MPa=fy)
    anchorage, on_anchorage = anchorage_of(bar, settings)
    load, on_load = load_of(bar, steel.measured, settings.loaded) if steel.measured else (None, [])
    # The codes give the capacity of a hook, which a straight bar that was never loaded has no use for.
    codes, on_codes = (
        codes_of(bar, settings, hook_radius)
        if bar.hook or not bar.slices or settings.loaded is not False
        else (None, [])
    )
    capacity, on_capacity = capacity_of(bar, bar.slices, whole, settings) if whole and bar.slices else (None, [])
    extremes, on_extremes = extremes_of([bar], settings) if bar.slices and not bar.is_severed else (None, [])
    extremes = extremes and extremes.with_forces(bar.nominal.area_mm2, fy, fu)
    notices = [*on_anchorage, *on_load, *on_capacity, *on_extremes, *steel.notices, *on_codes]
    forces = Forces(fy, fu, steel.test, anchorage, load, codes, capacity, extremes, notices)
    if not (fy and bar.slices) or bar.broke_at is not None:
        return forces
    now = weakest_yield_force(bar, bar.slices, whole.fy if whole else fy, settings)
    return replace(forces, yield_force_now=now)
