"""The steel that the settings describe."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from rebarscan.errors import naming
from rebarscan.forces.tensile_test import TensileTest, tested_steel
from rebarscan.mechanics import Steel
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import file_version
from rebarscan.settings import USUAL, Settings
from rebarscan.units import in_other_units

if TYPE_CHECKING:
    from rebarscan.reading.tensile import Said, Specimen

_SAME_STEEL = 0.05  # of f_y


@dataclass(frozen=True)
class KnownSteel:
    fy: float | None
    fu: float | None
    curve: Steel | None = None  # as far as a test shows it
    test: TensileTest | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def measured(self) -> Steel | None:
        """The curve, if a tensile test gave it."""
        return self.curve if self.test else None

    @property
    def to_its_peak(self) -> Steel | None:
        """The curve, unless its test stopped early."""
        return None if self.test and self.test.agt_percent is None else self.curve


def steel_of(settings: Settings) -> KnownSteel:
    """From a tensile test, or else from the typed strengths."""
    steel = _given_steel(settings)
    strengths = {name: getattr(settings, name) for name in USUAL} | {"fy_MPa": steel.fy, "fu_MPa": steel.fu}
    doubts = [
        _questioned(name, value)
        for name, value in strengths.items()
        if value and not USUAL[name][0] <= value <= USUAL[name][1]
    ]
    return replace(steel, notices=[*doubts, *steel.notices])


def check_steel(settings: Settings) -> list[str]:
    """Refuses a faulty tensile test once, and not for each bar. Returns what was read from it."""
    test = steel_of(settings).test
    return [test.in_words()] if test else []


def _given_steel(settings: Settings) -> KnownSteel:
    fy, fu, agt = settings.fy_MPa, settings.fu_MPa, settings.agt_percent
    if path := settings.other_files.get("steel_curve"):
        from rebarscan.reading.tensile import Said, Specimen  # here, as most runs have no tensile test to read

        bar = settings.nominal_area_mm2 or (settings.diameter_mm and math.pi * settings.diameter_mm**2 / 4)
        sizes = Specimen(settings.test_area_mm2, settings.test_gauge_mm), Specimen(bar, settings.gauge_mm)
        said = Said(settings.test_stress, settings.test_strain, settings.test_values)
        with naming(path):
            curve, test, notices = _tested(path.absolute(), file_version(path), said, sizes, settings.modulus_MPa)
        if fy and abs(fy / curve.fy - 1) > _SAME_STEEL:
            text = f"The steel's curve yields at {curve.fy:.0f} MPa, but the hook force uses the {fy:g} MPa given."
            notices = [*notices, notice("steel_curve_odd", text)]
        return KnownSteel(fy or curve.fy, test.fu_MPa, curve, test, notices)
    if fy and fu and agt:
        return KnownSteel(fy, fu, Steel.bilinear(fy, fu, agt / 100, settings.modulus_MPa))
    lacking = " and ".join(flag for flag, value in {"--fy": fy, "--fu": fu, "--agt": agt}.items() if value is None)
    incomplete = notice("material_incomplete", f"The capacity in tension also needs {lacking}.")
    return KnownSteel(fy, fu, notices=[incomplete] * bool(fu or agt or settings.gauge_mm))


@lru_cache(maxsize=8)
def _tested(
    path: Path, version: object, said: Said, sizes: tuple[Specimen, Specimen], modulus: float
) -> tuple[Steel, TensileTest, list[Notice]]:
    from rebarscan.forces.tensile_record import record_of
    from rebarscan.reading.tables.sheets import read_sheets
    from rebarscan.reading.tensile import parse_tensile_test

    return tested_steel(record_of(parse_tensile_test(read_sheets(path), said), *sizes), modulus)


def _questioned(name: str, value: float) -> Notice:
    symbol, material = name.removesuffix("_MPa"), "concrete" if name.startswith("fc") else "reinforcing steel"
    advice = in_other_units(value, "MPa", USUAL[name]) or "check its unit"
    return notice("strength_unusual", f"Is {symbol} really {value:g} MPa? That is unusual for {material}; {advice}.")
