"""What a hook can anchor, by three sources, as Zheng and Liu (2021) apply them. N, mm and MPa."""

import numpy as np
from numpy.typing import ArrayLike

from rebarscan.mechanics._checks import Values, chosen, not_negative, plain, positive, refuse_if, warn_if
from rebarscan.units import MM_PER_INCH, MPA_PER_PSI, N_PER_LB

HOOK_RULES = ("EN 1992", "ACI 318")
_OFF_ANGLE = 10  # degrees that a hook springs back, or opens under load
_OFF_WIDTH = 0.2  # diameters, by which a bend may be measured too tight


def marques_jirsa_stress(diameter: ArrayLike, fc: ArrayLike, fy: ArrayLike | None = None, psi: ArrayLike = 1) -> Values:
    """f_h = 700 (1 − 0.3 d_b) ψ √f_c in psi and inches, returned in MPa (eq. 3.9). Capped at `fy` if that is given."""
    inches = positive("diameter", diameter) / MM_PER_INCH
    refuse_if(0.3 * inches >= 1, "Marques and Jirsa's formula gives no strength for a diameter of 84.7 mm or more")
    warn_if(inches > 1.45, "Marques and Jirsa's formula is used for a bar thicker than their largest, 36 mm.")
    stress = 700 * (1 - 0.3 * inches) * positive("psi", psi) * np.sqrt(positive("fc", fc) / MPA_PER_PSI) * MPA_PER_PSI
    return plain(stress if fy is None else np.minimum(stress, positive("fy", fy)))


def marques_jirsa_force(
    area: ArrayLike, diameter: ArrayLike, fc: ArrayLike, fy: ArrayLike | None = None, psi: ArrayLike = 1
) -> Values:
    """f_h times the mean corroded area, in N."""
    return plain(positive("area", area) * marques_jirsa_stress(diameter, fc, fy, psi))


def lower_tensile_strength(fck: ArrayLike) -> Values:
    """f_ctk,0.05 = 0.7 f_ctm, in MPa (EN 1992-1-1, table 3.1).

    f_ctm is 0.3 f_ck^(2/3) up to 50 MPa, and 2.12 ln(1 + f_cm/10) above, with f_cm = f_ck + 8.
    """
    strength = positive("fck", fck)
    warn_if((strength < 12) | (strength > 90), "EN 1992's tensile strength is used outside fck = 12 to 90 MPa.")
    return plain(0.7 * np.where(strength <= 50, 0.3 * strength ** (2 / 3), 2.12 * np.log(1 + (strength + 8) / 10)))


def bbk04_force(area: ArrayLike, fck: ArrayLike) -> Values:
    """F = 90 A f_ctk,0.05 for the end hook of a plain bar, in N (BBK 04; eq. 3.10 as appendix C evaluates it)."""
    return plain(90 * positive("area", area) * lower_tensile_strength(fck))


def sperry_force(fc: ArrayLike, embedment: ArrayLike, diameter: ArrayLike) -> Values:
    """T = 304 f_c^0.29 l^1.1 d_b^0.5 in lb, psi and inches, returned in N (Sperry et al., as in appendix C).

    It was fitted to ribbed bars, and includes the bond along the embedment, which runs to the back of the hook.
    """
    strength = positive("fc", fc) / MPA_PER_PSI
    length, inches = not_negative("embedment", embedment) / MM_PER_INCH, positive("diameter", diameter) / MM_PER_INCH
    warn_if((strength < 4300) | (strength > 16_500), "Sperry's formula is used outside its tests' fc of 30 to 114 MPa.")
    return plain(304 * strength**0.29 * length**1.1 * inches**0.5 * N_PER_LB)


def hook_embedment(straight_length: ArrayLike, radius: ArrayLike, diameter: ArrayLike) -> Values:
    """To the back of the hook, in mm: the straight length, the radius of the bend's centreline, and half a bar."""
    back = positive("radius", radius) + positive("diameter", diameter) / 2
    return plain(not_negative("straight_length", straight_length) + back)


def least_aci_bend(diameter: ArrayLike) -> Values:
    """The width inside a standard hook, in bar diameters: 6 up to No. 8, 8 up to No. 11, then 10 (table 25.3.1)."""
    return plain(6.0 + 2 * np.searchsorted([27, 39], positive("diameter", diameter)))


def is_standard_hook(
    angle_deg: ArrayLike,
    tail: ArrayLike,
    diameter: ArrayLike,
    rule: ArrayLike = "EN 1992",
    radius: ArrayLike | None = None,
) -> Values:
    """By its angle and its tail, and by the `radius` of its centreline if that is given.

    "EN 1992" asks for a bend of over 150° and a tail of 5 diameters (as in appendix C). "ACI 318" asks for 90° and
    12 diameters, or 180° and 4 diameters but at least 2.5 in (table 25.3.1); either angle may be 10° off.
    It also asks for a bend that is 6 diameters wide inside; 8 from No. 9 up, and 10 from No. 14.
    """
    angle, length = not_negative("angle_deg", angle_deg), not_negative("tail", tail)
    bar = positive("diameter", diameter)
    quarter_turn = (np.abs(angle - 90) <= _OFF_ANGLE) & (length >= 12 * bar)
    half_turn = (np.abs(angle - 180) <= _OFF_ANGLE) & (length >= np.maximum(4 * bar, 2.5 * MM_PER_INCH))
    american = chosen("rule", rule, HOOK_RULES) == "ACI 318"
    is_wide = radius is None or 2 * positive("radius", radius) / bar - 1 >= least_aci_bend(bar) - _OFF_WIDTH
    return plain(np.where(american, (quarter_turn | half_turn) & is_wide, (angle > 150) & (length >= 5 * bar)))
