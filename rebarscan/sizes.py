"""The sizes that bars are rolled to, and whether a scan's size fits one."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.units import MM_PER_UNIT

SizeFits: TypeAlias = Callable[[Array], Array]  # the likelihood that a bar was rolled with each diameter

_SUGGESTED = {unit: mm for unit, mm in MM_PER_UNIT.items() if unit != "ft"}  # no scanner exports feet unasked

_METRIC_SIZES = (6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 50)
_BAR_SIZES = (*_METRIC_SIZES, 9.525, 12.7, 15.875, 19.05, 22.225, 25.4, 28.65, 32.26, 35.81, 43, 57.33)
_COMMON_SIZES = (6, 8, 10, 12, 16, 20, 25, 32, 40)
_RARE_SIZE = 0.3  # how often each of the others is met, against one of those
_ANY_SIZE = 0.2  # likelihood of a size that is none of them: one bar in twenty, spread between two sizes
DRAWN_SIZE_ERROR = 0.015  # standard deviation of a bar's area about that of its stated size, relative
_USUALLY_UNDER = 0.005  # of the area: mills save steel
_ROLLING_TOLERANCE = 0.025  # of the diameter, which is 5 % of the mass
_LAYERS = (0.02, 0.7, 0.01)  # lost all over, as the logarithm of the area: from, to, and the step
_USUAL_LAYER = 0.12  # the mean of those; a third of the bars in published tensile tests had lost more
_THICKEST_WIRE = 7.2  # mm; wire is drawn to sizes of its own
_ANY_WIRE = 10.0  # the likelihood of any of those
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


def is_sold(diameter: float) -> bool:
    """Whether a bar of some standard size may be rolled to that."""
    return diameter < _THICKEST_WIRE or any(abs(diameter / size - 1) < _ROLLING_TOLERANCE for size in _BAR_SIZES)


def standard_size_fits(diameters: Array) -> Array:
    """The likelihood that a bar was rolled with each of these diameters, over the logarithm of its area."""
    over = 2 * np.log(diameters[..., None] / _BAR_SIZES)
    shares = np.where(np.isin(_BAR_SIZES, _COMMON_SIZES), 1, _RARE_SIZE)
    standard = rolled_about(over + _USUALLY_UNDER, DRAWN_SIZE_ERROR) @ shares
    return np.asarray(standard + np.where(diameters < _THICKEST_WIRE, _ANY_WIRE, _ANY_SIZE))


def rolled_about(over: Array, error: float) -> Array:
    """The density of the logarithm of an area over the expected one. One bar in five lies up to twice as far off."""
    return sum(
        (share * np.exp(-0.5 * (over / spread) ** 2) / spread for share, spread in ((0.8, error), (0.2, 2 * error))),
        np.zeros(np.shape(over)),
    ) / math.sqrt(2 * math.pi)


def wear_over_rolling(diameters: Array, size_fits: SizeFits) -> float:
    """How much better a size, which is one of these, suits a bar that lost a layer than one as it was rolled."""
    lost = np.arange(*_LAYERS)
    usual = np.exp(-lost / _USUAL_LAYER) / _USUAL_LAYER * _LAYERS[2]
    return float(usual @ size_fits(np.outer(np.exp(lost / 2), diameters)).mean(axis=1) / size_fits(diameters).mean())


def next_size(diameter: float) -> float | None:
    """The least standard size above this diameter. Of a metric size and its twin in inches, the larger is safe."""
    sizes = sorted(size for size in _BAR_SIZES if size > diameter)
    return float(max(size for size in sizes if size < sizes[0] * (1 + _ROLLING_TOLERANCE))) if sizes else None


def _advice(likely: list[str], in_file: float) -> str:
    options = [f"{unit} (--units {unit} gives {in_file * MM_PER_UNIT[unit]:.3g} mm)" for unit in likely]
    return "its unit is probably " + ", or else ".join(options) if options else ""
