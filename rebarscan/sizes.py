"""The sizes that bars are rolled to, and whether a scan's size fits one."""

import math

from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.units import MM_PER_UNIT

_SUGGESTED = {unit: mm for unit, mm in MM_PER_UNIT.items() if unit != "ft"}  # no scanner exports feet unasked

_METRIC_SIZES = (6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 50)
_BAR_SIZES = (*_METRIC_SIZES, 9.525, 12.7, 15.875, 19.05, 22.225, 25.4, 28.65, 32.26, 35.81, 43, 57.33)
_ROLLING_TOLERANCE = 0.025  # of the diameter, which is 5 % of the mass
_MASS_TOLERANCE = 0.06  # ASTM A615 allows that much under, and EN 10080 no more either way
_THICKEST_WIRE = 7.2  # mm; wire is drawn to sizes of its own
_USUAL = (5.5, 60)  # mm
_THINNEST_WIRE = 2.8  # mm; prestressing wire starts at 3, so a unit that was stated is believed down to this
_POSSIBLE = (4.2, 100)  # a 40 mm bar in centimetres falls below this
_POSSIBLE_WITH_STATED_UNIT = (1, 200)
_DIAMETER_RATIOS = (0.65, 1.3)  # corrosion can take a third of a diameter, and a wrong unit changes it 2.5 times


def check_size(measured: float, unit: str | None, diameter: float | None) -> list[Notice]:
    """Refuse a scan whose diameter, in mm as read, suggests another unit."""
    in_file = measured / MM_PER_UNIT[unit or "mm"]
    read_as = f"the bar is {measured:.3g} mm thick when the file is read in {unit or 'mm'}"
    if diameter is not None:
        if not _DIAMETER_RATIOS[0] < measured / diameter < _DIAMETER_RATIOS[1]:
            likely = [u for u, mm in _SUGGESTED.items() if 0.8 < in_file * mm / diameter < _DIAMETER_RATIOS[1]]
            advice = _advice(likely, in_file) or "check --diameter and --units"
            raise RebarScanError(f"{read_as}, but the diameter given is {diameter:g} mm; {advice}")
        return []
    likely = sorted(
        (u for u, mm in _SUGGESTED.items() if _USUAL[0] <= in_file * mm <= _USUAL[1]),
        key=lambda u: min(abs(math.log(in_file * MM_PER_UNIT[u] / size)) for size in _BAR_SIZES),
    )
    low, high = _POSSIBLE_WITH_STATED_UNIT if unit else _POSSIBLE
    if not low <= measured <= high:
        raise RebarScanError(f"{read_as}, which fits no bar; {_advice(likely, in_file) or 'give --units'}")
    if (_THINNEST_WIRE if unit else _USUAL[0]) <= measured <= _USUAL[1]:
        return []
    return [
        notice("unit_unusual", f"T{read_as[1:]}, which is unusual; {_advice(likely, in_file) or 'check its unit'}.")
    ]


def bar_size(measured: float) -> float:
    """The size that a bar of this diameter is sold as, which is the d_b of the codes; itself if it is near none."""
    return float(next((size for size in _BAR_SIZES if abs(measured / size - 1) < _ROLLING_TOLERANCE), measured))


def size_above(least: float, most: float) -> float | None:
    """The next standard size, if a diameter between these two is within the rolling tolerance of none.

    Of a metric size and its twin in inches, the larger gives the safe loss.
    """
    sizes = sorted(size for size in _BAR_SIZES if size * math.sqrt(1 + _MASS_TOLERANCE) > least)
    fits = not sizes or most < _THICKEST_WIRE or sizes[0] * math.sqrt(1 - _MASS_TOLERANCE) < most
    return None if fits else float(max(size for size in sizes if size < sizes[0] * (1 + _ROLLING_TOLERANCE)))


def _advice(likely: list[str], in_file: float) -> str:
    options = [f"{unit} (--units {unit} gives {in_file * MM_PER_UNIT[unit]:.3g} mm)" for unit in likely]
    return "its unit is probably " + ", or else ".join(options) if options else ""
