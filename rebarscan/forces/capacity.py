"""What a bar can still carry in tension, beside what it could when it was sound."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from rebarscan import mechanics
from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.forces.residual import ResidualBar, Slices
from rebarscan.mechanics import Steel, Tension
from rebarscan.notices import Notice, notice
from rebarscan.settings import Settings

# The series model's own limits, from the comparison with a solver in docs/validation.md.
_ECCENTRIC = 0.03  # diameters
_NECK = 3  # diameters; in a shorter hollow the steel beside it holds back the thinning
_NOTABLY_MORE = 1.02
_SCANNER_SCALE = 0.001  # standard uncertainty of any area


@dataclass(frozen=True)
class Curve:
    strain_percent: list[float]  # over the gauge
    force_kN: list[float]
    stress_MPa: list[float]  # on the nominal area


@dataclass(frozen=True)
class Capacity:
    yield_force_kN: float
    yield_force_uncertainty_kN: float
    ultimate_force_kN: float
    ultimate_force_uncertainty_kN: float
    elongation_percent: float
    elongation_uncertainty_percent: float
    upper_ultimate_force_kN: float
    upper_elongation_percent: float
    gauge_mm: float
    break_station_mm: float
    yield_force_share_percent: float
    ultimate_force_share_percent: float
    elongation_share_percent: float
    ductility_collapsed: bool
    fy_MPa: float
    fu_MPa: float
    agt_percent: float
    modulus_MPa: float
    curve: Curve
    sound_curve: Curve


def weakest_yield_force(bar: ResidualBar, slices: Slices, fy: float, given: Settings) -> tuple[float, float]:
    """f_y times the least area, and its interval, in kN."""
    if bar.is_severed:
        return 0.0, 0.0
    least = float(slices.area.min())
    interval = math.hypot(fy * _area_error(bar), COVERAGE * (given.fy_std_MPa or 0) * least) + fy * bar.errors.bias
    return fy * least / 1000, interval / 1000


def _area_error(bar: ResidualBar) -> float:
    """Half of the interval of the least area, in mm²."""
    errors = bar.errors
    return math.hypot(COVERAGE * errors.one_slice, COVERAGE * _SCANNER_SCALE * bar.nominal.area_mm2, errors.peak_doubt)


def capacity_of(bar: ResidualBar, slices: Slices, steel: Steel, given: Settings) -> tuple[Capacity, list[Notice]]:
    """The slices are pulled in series, as the links of a chain."""
    nominal, weakest, scanned = bar.nominal.area_mm2, int(slices.area.argmin()), len(slices.area) * slices.step
    gauge = given.gauge_mm or scanned
    loss = np.r_[nominal - slices.area[_gauged(slices, weakest, gauge)], 0]
    # Steel beyond the scan is taken as sound, which stretches least.
    lengths = np.r_[np.full(len(loss) - 1, slices.step), max(gauge - scanned, 1e-9)]
    loss[-1] = min(loss.max(), 0)
    pulled, worst = mechanics.tension(nominal - loss, lengths, steel), loss.max()
    area_error, (yield_force, yield_interval) = _area_error(bar), weakest_yield_force(bar, slices, steel.fy, given)
    evened = ndimage.uniform_filter(loss[:-1], round(_NECK * bar.nominal.diameter_mm / slices.step) or 1)
    restrained = mechanics.tension(nominal - np.r_[evened, min(evened.max(), 0)], lengths, steel)

    # The elongation turns on how far the worst section lies below the rest.
    spread = np.maximum(loss - np.median(loss), 0)
    shifts = [sign * min(area_error, 0.9 * (nominal - worst)) * spread / max(spread.max(), 1e-9) for sign in (-1, 1)]
    readings = [mechanics.tension(nominal - loss + shift, lengths, steel).elongation for shift in shifts]
    if gauge > scanned + slices.step:
        readings.append(mechanics.tension(slices.area, slices.step, steel).elongation)
    share, collapse = 100 * (1 - worst / nominal), mechanics.collapse_loss(steel.fy, steel.fu) * nominal
    capacity = Capacity(
        yield_force_kN=yield_force,
        yield_force_uncertainty_kN=yield_interval,
        ultimate_force_kN=pulled.ultimate_force_N / 1000,
        ultimate_force_uncertainty_kN=steel.fu * (area_error + bar.errors.bias) / 1000,
        elongation_percent=100 * pulled.elongation,
        elongation_uncertainty_percent=100 * max(abs(each - pulled.elongation) for each in readings),
        upper_ultimate_force_kN=restrained.ultimate_force_N / 1000,
        upper_elongation_percent=100 * max(restrained.elongation, pulled.elongation),
        gauge_mm=gauge,
        break_station_mm=float(slices.station[weakest]) if bar.broke_at is None else bar.broke_at,
        yield_force_share_percent=float(share),
        ultimate_force_share_percent=float(share),
        elongation_share_percent=100 * pulled.elongation / steel.agt,
        ductility_collapsed=bool(worst > collapse),
        fy_MPa=steel.fy,
        fu_MPa=steel.fu,
        agt_percent=100 * steel.agt,
        modulus_MPa=steel.modulus,
        curve=_curve(pulled, nominal),
        sound_curve=_curve(mechanics.tension(nominal, 1, steel), nominal),
    )
    if bar.is_severed:
        nil: dict[str, Any] = {name: 0.0 for name in vars(capacity) if "force" in name or "elongation" in name}
        return replace(capacity, curve=Curve([0.0], [0.0], [0.0]), ductility_collapsed=True, **nil), []
    notices = _on_ductility(capacity, worst / nominal, collapse / nominal, area_error / nominal)
    return capacity, notices + _on_limits(capacity, bar, slices, weakest)


def _gauged(slices: Slices, weakest: int, gauge: float) -> slice:
    """About the break, as far as the scan's ends allow."""
    count = int(np.clip(round(gauge / slices.step), 1, len(slices.area)))
    first = int(np.clip(weakest - count // 2, 0, len(slices.area) - count))
    return slice(first, first + count)


def _curve(pulled: Tension, nominal_area: float) -> Curve:
    """With a strain that rises from row to row, as structural programs require."""
    strain = np.round(100 * pulled.strain, 5)
    force: Array = pulled.force_N[kept := np.r_[np.diff(strain) > 0, True]]
    return Curve(strain[kept].tolist(), np.round(force / 1000, 4).tolist(), np.round(force / nominal_area, 3).tolist())


def _on_ductility(capacity: Capacity, worst: float, collapse: float, error: float) -> list[Notice]:
    if worst + error <= collapse:
        return []
    text = (
        f"Ductility {'has' if worst > collapse else 'may have'} collapsed. Past a loss of {100 * collapse:.1f} % this "
        f"steel breaks before its sound parts yield, and the worst section has lost {100 * worst:.1f} %. The bar "
        f"stretches {capacity.elongation_percent:.2f} %, where a sound one gives {capacity.agt_percent:.3g} %."
    )
    return [notice("ductility_collapsed", text)]


def _on_limits(capacity: Capacity, bar: ResidualBar, slices: Slices, weakest: int) -> list[Notice]:
    notices, unscanned = [], capacity.gauge_mm - len(slices.area) * slices.step
    if capacity.upper_ultimate_force_kN > _NOTABLY_MORE * capacity.ultimate_force_kN:
        text = (
            "The weakest stretch is short, so the steel beside it helps. The ultimate force and the elongation are on "
            f"the safe side; in steel that is not brittle they may reach {capacity.upper_ultimate_force_kN:.1f} kN and "
            f"{capacity.upper_elongation_percent:.1f} %."
        )
        notices.append(notice("series_model_limit", text))
    if unscanned > bar.nominal.diameter_mm / 2:
        text = (
            f"The gauge is {unscanned:.0f} mm longer than the scan. That part is taken as sound; a worse section in it "
            "would lower the force and the elongation."
        )
        notices.append(notice("gauge_beyond_scan", text))
    if bar.zones:
        text = "The capacity in tension is that of the bar before it yielded; part of that elongation is now spent."
        notices.append(notice("capacity_before_yield", text))
    if bar.hook:
        notices.append(notice("series_model_limit", "In tension, the hook is counted as straight steel."))
    if (offset := slices.eccentricity[weakest]) > _ECCENTRIC * bar.nominal.diameter_mm:
        text = f"The weakest section lies {offset:.1f} mm off the axis, so it bends, and starts to yield sooner."
        notices.append(notice("series_model_limit", text))
    return notices
