"""One bar in pull-out: every figure that the given values allow."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rebarscan import mechanics
from rebarscan.analysis.stored import read_result
from rebarscan.errors import RebarScanError, collecting_range_warnings, naming
from rebarscan.notices import Notice, gravest_first, notice, notices_of
from rebarscan.settings import RANGES, checked
from rebarscan.sizes import bar_size


@dataclass(frozen=True)
class Section:
    diameter: float
    perimeter: float
    mean_area: float  # sets the stiffness
    least_area: float  # sets the strength
    notices: list[Notice] = field(default_factory=list)
    surface: str = "ribbed"  # as the formulas take it

    @classmethod
    def round(cls, diameter: float) -> "Section":
        return cls(diameter, math.pi * diameter, math.pi * diameter**2 / 4, math.pi * diameter**2 / 4)

    @classmethod
    def from_result(cls, path: Path) -> "Section":
        result = read_result(path)
        with naming(path):
            try:
                nominal, least = result["nominal"], result["weakest"]["unstretched_area_mm2"]
                mean = result["corrosion"]["mean_area_mm2"] if result["corrosion"] else nominal["area_mm2"]
                return cls(
                    bar_size(checked("diameter_mm", nominal["diameter_mm"])),
                    checked("perimeter_mm", nominal["perimeter_mm"], (3, 1000)),
                    checked("mean_area_mm2", mean, RANGES["nominal_area_mm2"]),
                    checked("unstretched_area_mm2", least, (0.01, RANGES["nominal_area_mm2"][1])),
                    notices_of(result),
                    "ribbed" if result["ribs"] else "plain",
                )
            except (ValueError, KeyError, TypeError, RecursionError):
                raise RebarScanError("is not a whole result.json from rebarscan analyze") from None


@dataclass(frozen=True, kw_only=True)
class Given:
    length: float | None
    bond_stress: float | None
    load_kN: float | None
    fy: float | None
    modulus: float
    matrix_modulus: float | None
    matrix_area: float | None
    fc: float | None
    cover: float | None
    aggregate: float | None
    k1: float | None
    lambda0: float | None


def evaluate_case(section: Section, given: Given) -> tuple[dict[str, Any], list[Notice]]:
    """A load with no bond stress is the peak of a test; with one, it is the load at which to give the slip."""
    notices = list(section.notices)
    found: dict[str, Any] = {
        "diameter_mm": section.diameter,
        "perimeter_mm": section.perimeter,
        "mean_area_mm2": section.mean_area,
        "min_area_mm2": section.least_area,
        "length_mm": given.length,
    }
    with collecting_range_warnings(notices):
        found |= _constant_bond(section, given, notices) | _splitting(section, given)
    return {name: value for name, value in found.items() if value is not None}, gravest_first(notices)


def _constant_bond(section: Section, given: Given, notices: list[Notice]) -> dict[str, Any]:
    bond, length, perimeter = given.bond_stress, given.length, section.perimeter
    load = None if given.load_kN is None else 1000 * given.load_kN
    if bond is None and load is not None and length is not None:
        bond = mechanics.bond_stress_from_test(load, perimeter, length)
    if bond is None:
        return {}
    stiffness = mechanics.pullout_stiffness(given.modulus, section.mean_area, given.matrix_modulus, given.matrix_area)
    found, limits = {"bond_stress_MPa": bond, "stiffness_kN": stiffness / 1000}, []
    if length is not None:
        limits.append(mechanics.pullout_capacity(bond, perimeter, length))
        found["pullout_capacity_kN"] = limits[-1] / 1000
    if given.fy is not None:
        limits.append(mechanics.yield_force(given.fy, section.least_area))
        found["yield_force_kN"] = limits[-1] / 1000
        found["anchorage_length_mm"] = mechanics.anchorage_length(given.fy, section.least_area, bond, perimeter)
        found["slip_at_yield_mm"] = mechanics.slip_at_load(limits[-1], bond, perimeter, stiffness)
        if length is not None:
            found["failure_mode"] = mechanics.failure_mode(bond, perimeter, length, given.fy, section.least_area)
    if limits:
        found["slip_at_failure_mm"] = mechanics.slip_at_load(min(limits), bond, perimeter, stiffness)
    if load is not None and load > min(limits, default=math.inf) * (1 + 1e-9):
        notices.append(
            notice(
                "load_beyond_failure",
                f"The bar fails at {min(limits) / 1000:.4g} kN, below the load given, so it has no slip there.",
            )
        )
    elif load is not None:
        found["slip_at_load_mm"] = mechanics.slip_at_load(load, bond, perimeter, stiffness)
    return found


def _splitting(section: Section, given: Given) -> dict[str, Any]:
    if given.fc is None or given.length is None:
        return {}
    found = {
        "hsu_design_MPa": mechanics.hsu_design_bond_stress(given.fc, given.length, section.diameter, section.surface)
    }
    if given.cover is not None:
        strength = mechanics.orangun_bond_strength(
            given.fc, given.cover, section.diameter, given.length, section.surface
        )
        found["orangun_MPa"] = strength
        if given.aggregate is not None and given.k1 is not None and given.lambda0 is not None:
            law = given.aggregate, given.k1, given.lambda0
            found["size_effect_MPa"] = mechanics.size_effect_bond_strength(strength, section.diameter, *law)
            found["relative_size"] = section.diameter / given.aggregate
            found |= {
                "relative_strength": found["size_effect_MPa"] / strength,
                "k1": given.k1,
                "lambda0": given.lambda0,
            }
    return found
