"""All that depends on the materials. It needs no scan, only what is left of the bar."""

from dataclasses import dataclass, replace

from rebarscan.analysis.anchorage import Anchorage, anchorage_of
from rebarscan.analysis.capacity import Capacity, capacity_of
from rebarscan.analysis.codes import Codes, codes_of
from rebarscan.analysis.extremes import Extremes, extremes_of
from rebarscan.analysis.load import Load, load_of
from rebarscan.analysis.materials import steel_of
from rebarscan.analysis.residual import ResidualBar
from rebarscan.analysis.result import Result
from rebarscan.analysis.tensile_test import TensileTest
from rebarscan.notices import Notice, gravest_first, sentences
from rebarscan.reading.files import file_sha256
from rebarscan.settings import MATERIALS, Settings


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


def forces_of(bar: ResidualBar, settings: Settings, hook_radius: float | None = None) -> Forces:
    steel = steel_of(settings)
    fy, fu, whole = steel.fy, steel.fu, steel.to_its_peak
    settings = replace(settings, fy_MPa=fy)
    anchorage, on_anchorage = anchorage_of(bar, settings)
    load, on_load = load_of(bar, steel.curve, settings.loaded) if steel.curve and steel.test else (None, [])
    # The codes give the capacity of a hook, which a straight bar that was never loaded has no use for.
    codes, on_codes = (
        codes_of(bar, settings, hook_radius)
        if bar.hook or not bar.slices or settings.loaded is not False
        else (None, [])
    )
    capacity, on_capacity = capacity_of(bar, bar.slices, whole, settings) if whole and bar.slices else (None, [])
    extremes, on_extremes = extremes_of([bar], settings) if bar.slices else (None, [])
    extremes = extremes and extremes.with_forces(bar.nominal.area_mm2, fy, fu)
    notices = [*on_anchorage, *on_load, *on_capacity, *on_extremes, *steel.notices, *on_codes]
    return Forces(fy, fu, steel.test, anchorage, load, codes, capacity, extremes, notices)


def with_forces(geometry: Result, settings: Settings) -> Result:
    forces, weakest = forces_of(geometry._residual, settings), geometry.weakest
    notices, curve = gravest_first([*geometry.notices, *forces.notices]), settings.other_files.get("steel_curve")
    given = settings.to_dict()
    return replace(
        geometry,
        weakest=replace(weakest, residual_yield_force_kN=forces.fy and forces.fy * weakest.unstretched_area_mm2 / 1000),
        tensile_test=forces.test,
        anchorage=forces.anchorage,
        load=forces.load,
        codes=forces.codes,
        capacity=forces.capacity,
        extremes=forces.extremes,
        warnings=sentences(notices),
        notices=notices,
        provenance=replace(
            geometry.provenance,
            settings=geometry.provenance.settings | {name: given[name] for name in MATERIALS},
            steel_curve_sha256=file_sha256(curve) if curve else None,
        ),
    )
