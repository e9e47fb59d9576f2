"""What a bar went through: its greatest force, its cracks and its bond, read off the posterior of the force."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, within
from rebarscan.forces.residual import Pull, ResidualBar, Slices
from rebarscan.intact import ROLLED_DRIFT
from rebarscan.mechanics import Steel
from rebarscan.notices import Notice, notice
from rebarscan.strain import plateau_of, priors

_HIDES_YIELD = 0.02  # of the area, at the worst section; less may be rolling
_PLOTTED_SPACING_D = 0.25


@dataclass(frozen=True)
class AlongTheBar:
    station_mm: list[float]
    measured_strain: list[float]
    fitted_strain: list[float]
    measured_force_kN: list[float]
    fitted_force_kN: list[float]


@dataclass(frozen=True)
class Load:
    peak_force_kN: float
    peak_force_uncertainty_kN: float
    peak_at_end: bool
    yielded_bond_stress_MPa: float | None
    yielded_bond_stress_uncertainty_MPa: float | None
    cracks_mm: list[float]
    crack_forces_kN: list[float]
    along: AlongTheBar


def load_of(bar: ResidualBar, steel: Steel, loaded: bool | None) -> tuple[Load | None, list[Notice]]:
    """`steel` is the measured curve with which the strain was read."""
    notices = _on_cold_worked_steel(bar, steel, loaded)
    if not (bar.zones and bar.pull and bar.slices):
        return None, notices
    last = bar.hook.start_mm if bar.hook else np.inf  # in the bend, friction takes force too
    inside = within(bar.pull.station, [(zone.start_mm, min(zone.end_mm, last)) for zone in bar.zones])
    along = _along(bar.pull, inside, bar.slices, steel, bar.nominal.diameter_mm)
    if len(along.station_mm) < 3:
        text = "Too little intact steel shows the strain in the yield zones, so the greatest force is unknown."
        return None, [notice("load_unknown", text), *notices]

    station, force, error = bar.pull.station, steel.fy * bar.pull.force, steel.fy * bar.pull.error
    cracks = _cracks(force, error, inside)
    main = cracks[force[cracks].argmax()]
    from_drift = force[main] * _error_from_drift(along, station[main], steel)
    slope, slope_error = _fall_from_cracks(station[inside], force[inside], error[inside], station[cracks], from_drift)
    bond, bond_interval = np.array([slope, COVERAGE * slope_error]) / bar.nominal.perimeter_mm
    has_slope = bool(slope > slope_error)
    if bar.pull.as_measured < 1 - priors.POSSIBLE:
        text = (
            "No simple pull on this steel gives the strain that the bar shows. The curve may be of another steel, or "
            "the bar was bent or drawn out of its concrete; compare the two lines in the plot of the force."
        )
        notices.append(notice("load_misfit", text))
    if not has_slope:
        text = (
            "The strain does not clearly fall from a crack, as bond would make it. So the bond stress is unknown, and "
            "the bar may have carried more where corrosion hides its strain."
        )
        notices.append(notice("load_misfit", text))
    peak_error = np.linalg.norm([error[main], from_drift, priors.CURVE_STRENGTH_ERROR * force[main]])
    from_scanner = force[main] * bar.errors.bias / bar.nominal.area_mm2
    load = Load(
        peak_force_kN=float(force[main]) / 1000,
        peak_force_uncertainty_kN=float(COVERAGE * peak_error + from_scanner) / 1000,
        peak_at_end=bool(np.abs(station[[0, -1]] - station[main]).min() < bar.nominal.diameter_mm / 2),
        yielded_bond_stress_MPa=float(bond) if has_slope else None,
        yielded_bond_stress_uncertainty_MPa=float(bond_interval) if has_slope else None,
        cracks_mm=station[cracks].tolist(),
        crack_forces_kN=(force[cracks] / 1000).tolist(),
        along=along,
    )
    return load, notices


def _cracks(force: Array, error: Array, inside: Array) -> Array:
    """The rings, in order, at which the force has a peak that stands clear of the dip towards each higher one."""
    rings = np.flatnonzero(inside)
    highest, *others = rings[np.argsort(-force[rings])]
    cracks, force = [highest], force * inside
    for ring in others:
        dip = max(force[min(ring, crack) : max(ring, crack) + 1].min() for crack in cracks)
        if force[ring] - dip > 2 * COVERAGE * error[ring]:
            cracks.append(ring)
    return np.sort(cracks)


def _error_from_drift(along: AlongTheBar, crack: float, steel: Steel) -> float:
    """Standard and relative, of the force there. The rolled size drifts unseen under a zone, and passes for strain."""
    plastic, stress = steel._plastic_curve()
    strain = along.fitted_strain[np.abs(np.subtract(along.station_mm, crack)).argmin()]
    drift = np.sqrt(2) * ROLLED_DRIFT  # between the crack and the unyielded steel that gives the size
    less, more = np.interp([strain - drift, strain + drift], plastic, stress)
    return float((more - less) / (more + less))


def _fall_from_cracks(
    station: Array, force: Array, error: Array, cracks: Array, error_at_crack: float
) -> tuple[float, float]:
    """The slope b in N/mm of F = F_crack - b x, with x the distance from the nearest crack; and its standard error."""
    distances = np.abs(station[:, None] - cracks)
    nearest, distance, weight = distances.argmin(axis=1), distances.min(axis=1), 1 / (error**2 + 1)
    distance -= (np.bincount(nearest, weight * distance) / np.bincount(nearest, weight))[nearest]
    variance = np.average(distance**2, weights=weight) + 1e-9
    slope = -np.average(distance * force, weights=weight) / variance
    # Neighbouring rings share their errors, so the slope is known as if from two readings, one to each side.
    from_rings = np.average(error, weights=weight) / np.sqrt(2 * variance)
    length = np.sqrt(12 * variance)  # from a crack to its front
    return float(slope), float(np.hypot(from_rings, error_at_crack / length))


def _along(pull: Pull, inside: Array, slices: Slices, steel: Steel, diameter: float) -> AlongTheBar:
    """The posterior's force, beside that which the curve gives for each strain that the scan itself shows."""
    assert slices.strain is not None
    every = max(round(_PLOTTED_SPACING_D * diameter / (pull.station[1] - pull.station[0])), 1)
    station, force = pull.station[inside][::every], steel.fy * pull.force[inside][::every]
    length = _PLOTTED_SPACING_D * diameter
    strain = slices.mean_of(slices.strain, station - length / 2, length)
    starts = np.clip(station - diameter / 2, slices.station[0] - diameter / 4, slices.station[-1] - 0.75 * diameter)
    area = slices.mean_area(starts, diameter)
    plastic, stress = steel._plastic_curve()
    curves = {
        "station_mm": station,
        "measured_strain": strain,
        "fitted_strain": np.interp(force / area, stress, plastic),
        "measured_force_kN": np.interp(strain, plastic, stress) * area / 1000,
        "fitted_force_kN": force / 1000,
    }
    is_shown = np.isfinite(strain + area)
    return AlongTheBar(**{name: np.round(values[is_shown], 5).tolist() for name, values in curves.items()})


def _on_cold_worked_steel(bar: ResidualBar, steel: Steel, loaded: bool | None) -> list[Notice]:
    if plateau_of(steel):
        return []
    is_corroded = bar.slices and bar.slices.area.min() < (1 - _HIDES_YIELD) * bar.nominal.area_mm2
    if any(zone.rule == "half_jump" for zone in bar.zones):
        cause = "but the yield zones seemed to end in a jump. Corrosion may hide their slow start"
    elif is_corroded and bar.kind == "plain" and loaded is not False:
        cause = "so yield sets in slowly, and on a plain bar corrosion may hide it"
    else:
        return []
    text = f"The steel's curve has no plateau, {cause}. More may have yielded than was found; give --yield-zone."
    return [notice("fronts_unlike_steel", text)]
