"""What the codes' formulas give for one bar, and where they do not hold for it."""

import math
from dataclasses import dataclass

from rebarscan import mechanics
from rebarscan.errors import collecting_range_warnings
from rebarscan.findings.shape import code_diameter
from rebarscan.forces.anchorage import unyielded_length
from rebarscan.forces.residual import ResidualBar
from rebarscan.mechanics.hooks import least_aci_bend
from rebarscan.notices import Notice, notice
from rebarscan.settings import Concrete, Settings


@dataclass(frozen=True)
class Codes:
    diameter_mm: float
    marques_jirsa_kN: float | None
    marques_jirsa_capped_kN: float | None
    bbk04_kN: float
    sperry_kN: float | None
    marques_jirsa_crossing_MPa: float | None
    bbk04_crossing_MPa: float | None
    bond_bottom_cast_MPa: float
    bond_top_cast_MPa: float
    bond_surface: str = "plain"
    hook_embedment_mm: float | None = None
    sperry_embedded_kN: float | None = None


def bond_surface(bar: ResidualBar) -> str:
    """Model Code 2010 knows two. Other bars get the plain one's bond, which is the lower."""
    return "ribbed" if bar.kind == "ribbed" else "plain"


def codes_of(bar: ResidualBar, given: Settings, hook_radius: float | None = None) -> tuple[Codes | None, list[Notice]]:
    """None without the concrete's strength or the mean area."""
    fy, fc, nominal, area = given.fy_MPa, given.concrete, bar.nominal, bar.mean_area
    if fc is None or area is None:
        return None, []
    diameter, length, surface = code_diameter(nominal, given), unyielded_length(bar, given), bond_surface(bar)
    radius = hook_radius or (bar.hook and bar.hook.radius_mm)
    embedment = mechanics.hook_embedment(length.value, radius, diameter) if length and radius else None

    def crossing(capacity: float) -> float | None:
        if fy is None or length is None:
            return None
        stress = mechanics.crossing_bond_stress(fy * nominal.area_mm2, capacity, length.value, nominal.perimeter_mm)
        return None if math.isnan(stress) else float(stress)

    with collecting_range_warnings(notices := _on_shape(bar, diameter) + _on_surface(bar) + _on_concrete(fc)):
        uncapped = mechanics.marques_jirsa_force(area, diameter, fc.given)
        bbk04 = mechanics.bbk04_force(area, fc.characteristic)
        return Codes(
            diameter_mm=diameter,
            marques_jirsa_kN=uncapped / 1000,
            marques_jirsa_capped_kN=None if fy is None else min(uncapped, fy * area) / 1000,
            bbk04_kN=bbk04 / 1000,
            sperry_kN=None if length is None else mechanics.sperry_force(fc.mean, length.value, diameter) / 1000,
            marques_jirsa_crossing_MPa=crossing(uncapped),
            bbk04_crossing_MPa=crossing(bbk04),
            bond_bottom_cast_MPa=mechanics.model_code_bond_stress(fc.mean, "bottom", surface),
            bond_top_cast_MPa=mechanics.model_code_bond_stress(fc.mean, "top", surface),
            bond_surface=surface,
            hook_embedment_mm=embedment,
            sperry_embedded_kN=embedment and mechanics.sperry_force(fc.mean, embedment, diameter) / 1000,
        ), notices


def _on_shape(bar: ResidualBar, diameter: float) -> list[Notice]:
    if bar.slices is None:
        return []
    if (hook := bar.hook) is None:
        text = "The scan shows no hook. The codes' hook capacities hold only if the bar has a standard one outside it."
        return [notice("hook_not_standard", text)]
    shape, texts = f"A bend of {hook.angle_deg:.0f}° with a tail of {hook.tail_mm / diameter:.1f} diameters", []
    if "EN 1992" not in hook.standard_under:
        texts.append(f"{shape} is no standard end hook under EN 1992, which BBK 04's formula is for.")
    if "ACI 318" not in hook.standard_under:
        if mechanics.is_standard_hook(hook.angle_deg, hook.tail_mm + hook.start_uncertainty_mm, diameter, "ACI 318"):
            inside, least = 2 * hook.radius_mm / diameter - 1, least_aci_bend(diameter)
            shape = f"A bend that is {inside:.1f} diameters wide inside, and not {least:.0f},"
        texts.append(f"{shape} is no standard hook under ACI 318, which Marques and Jirsa's and Sperry's are for.")
    return [notice("hook_not_standard", text) for text in texts]


def _on_surface(bar: ResidualBar) -> list[Notice]:
    ribbed = "Marques and Jirsa's and Sperry's formulas are for ribbed bars"
    texts = {
        None: None,
        "plain": f"{ribbed}; for this plain one they are only a comparison.",
        "ribbed": "BBK 04's formula is for the end hook of a plain bar; for this ribbed one it is only a comparison.",
    }
    other = f"{ribbed}, and BBK 04's and the Model Code's bond for plain ones; this one is {bar.kind}."
    return [notice("formula_for_other_surface", text)] if (text := texts.get(bar.kind, other)) else []


def _on_concrete(fc: Concrete) -> list[Notice]:
    text = (
        f"BBK 04 takes the concrete's characteristic strength, {fc.characteristic:g} MPa. The Model Code and Sperry "
        f"take its mean strength, {fc.mean:g} MPa, and Marques and Jirsa the {fc.given:g} MPa given. Where only one "
        "was given, the other follows from f_cm = f_ck + 8 MPa."
    )
    return [notice("concrete_converted", text)] * (fc.mean != fc.characteristic)
