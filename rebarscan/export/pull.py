"""A tensile test of the solid, in the keywords that CalculiX and Abaqus share. In N, mm and MPa."""

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError
from rebarscan.mechanics import Steel, tension

_POISSON = 0.3
_PAST_THE_PEAK = 1.6  # times the most that the series model lets the bar stretch
_INCREMENTS = 25
_MOST_POINTS = 40  # of the plastic table
_NECKING = np.array([1.15, 1.4, 1.8, 2.5, 4, 7, 12])  # times the true strain at the peak


def straight_stretch(result: Result, first: float | None, last: float | None) -> tuple[float | None, float | None]:
    """The longest leg within those stations. To pull across a bend would only unbend it."""
    start, end = first or 0.0, result.length_mm if last is None else last
    bends = [bend for bend in result.bends if bend.start_mm < end and start < bend.end_mm]
    if not bends:
        return first, last
    ends = [start, *(station for bend in bends for station in (bend.start_mm, bend.end_mm)), end]
    start, end = max(zip(ends[::2], ends[1::2], strict=True), key=lambda leg: leg[1] - leg[0])
    if end - start < result.nominal.diameter_mm:
        raise RebarScanError("that stretch lies in a bend, and a tensile test needs a straight one")
    return start, end


def most_elongation(result: Result, steel: Steel, first: float, last: float) -> float:
    """Of that stretch at its greatest force, as a share. The steel within a diameter helps a pit."""
    slices = result._residual.slices
    assert slices
    area = slices.area[(slices.station >= first) & (slices.station <= last)]
    helped = ndimage.uniform_filter1d(area, round(result.nominal.diameter_mm / slices.step), mode="nearest")
    return float(tension(helped, slices.step, steel).strain[-1]) if len(area) else steel.agt


def job(steel: Steel, length: float, elongation: float) -> bytes:
    """What follows the mesh of a bar that lies along z."""
    travel = _PAST_THE_PEAK * elongation * length
    plastic = [f"{stress:.3f}, {strain:.7f}" for stress, strain in zip(*true_plastic_curve(steel), strict=True)]
    lines = [
        "** A tensile test, in N, mm and MPa. Both faces are gripped, and END is moved along z.",
        "** The steel is true stress against plastic strain. Past its tensile strength it follows a power law.",
        "*MATERIAL, NAME=STEEL", "*ELASTIC", f"{steel.modulus:.1f}, {_POISSON}", "*PLASTIC", *plastic,
        "*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL",
        "*STEP, NLGEOM, INC=1000", "*STATIC", f"{0.25 / _INCREMENTS:g}, 1., 1e-6, {1 / _INCREMENTS:g}",
        "*BOUNDARY", "START, 1, 3", "END, 1, 2", f"END, 3, 3, {travel:.5f}",
        "*NODE PRINT, NSET=END, TOTALS=YES", "RF",
        "*NODE FILE", "U", "*EL FILE", "S",
        "*END STEP", "",
    ]  # fmt: skip
    return "\n".join(lines).encode()


def true_plastic_curve(steel: Steel) -> tuple[Array, Array]:
    """Stress and strain. The power law's exponent is the true strain at the peak, so that necking starts there."""
    stays, _ = steel._plastic_curve()
    start = float(np.interp(0.0005, stays, steel.strain) if len(stays) > 3 else steel.strain[1])
    strain = start + (steel.agt - start) * np.linspace(0, 1, _MOST_POINTS) ** 2
    stress, strain = np.interp(strain, steel.strain, steel.stress) * (1 + strain), np.log1p(strain)
    stress, strain = np.r_[stress, stress[-1] * _NECKING ** strain[-1]], np.r_[strain, strain[-1] * _NECKING]
    plastic = strain - stress / steel.modulus
    plastic -= plastic[0]
    rises = np.r_[True, np.diff(np.maximum.accumulate(plastic)) > 1e-6]
    return stress[rises], plastic[rises]
