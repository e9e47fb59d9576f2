"""What a bar went through: the force that its strain shows, given the steel's curve, and the pull that explains it."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, within
from rebarscan.analysis.residual import ResidualBar, Slices
from rebarscan.intact.priors import drift_correlation
from rebarscan.mechanics import Steel
from rebarscan.notices import Notice, notice

_SPACING, _FRONT = 0.25, 0.4  # diameters: between readings, and that of a zone which its front takes up
_MOST_READINGS = 150
_UNEVEN, _UNEVEN_LENGTH = 0.01, 1.5  # standard deviation of the steel's strength along a bar; and its reach, diameters
_RING_ERROR = 0.001  # of one reading's strain
_BOND, _BOND_SCATTER = 0.01, 0.02  # of f_y: what bond is, as far as the zone does not show it
_MODEL_ERRORS = np.array([0.16, 0.011])  # of the bond and the greatest force, relative: bond is never quite even
_PER_LOSS = np.array([3.0, 0.35])  # the same for the share that a zone has lost: pitted steel is strained unevenly
_PLATEAU, _RISES = (0.004, 0.012), 0.03  # strains between which a plateau is level; and of f_y, what other steel gains
_HIDES_YIELD = 0.02  # of the area, at the worst section; less may be rolling
_ANOTHER_CRACK = 14.0  # the fall in χ² that it must bring
_MOST_CRACKS = 8
_MISFIT = 3.0  # χ² for each reading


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


@dataclass(frozen=True)
class _Readings:
    """Of the force, in N."""

    station: Array
    strain: Array
    area: Array
    force: Array
    covariance: Array


def load_of(bar: ResidualBar, steel: Steel, loaded: bool | None) -> tuple[Load | None, list[Notice]]:
    load, notices = _greatest_load(bar, steel)
    return load, notices + _notices_on_fronts(bar, steel, loaded)


def _greatest_load(bar: ResidualBar, steel: Steel) -> tuple[Load | None, list[Notice]]:
    if not bar.zones or (slices := bar.slices) is None or slices.strain is None or slices.strain_error is None:
        return None, []
    read = _readings(bar, slices, (slices.strain, slices.strain_error), steel)
    if len(read.station) < 3:
        text = "Too little intact steel shows the strain in the yield zones, so the greatest force is unknown."
        return None, [notice("load_unknown", text)]
    perimeter, ends = bar.nominal.perimeter_mm, slices.station[[0, -1]]
    pull = _Pull(read, steel.fy * perimeter * np.array([_BOND, _BOND_SCATTER]))
    places = np.unique(np.r_[read.station, _places(bar, ends)])
    cracks = pull.likeliest_cracks(places, 2 * bar.nominal.diameter_mm)
    misfit, fitted, _ = (each[0] for each in pull.fits(cracks[None]))
    # The greatest force and the bond, wherever its crack may lie. Bars are usually cut at one.
    trials = np.tile(cracks, (len(places), 1))
    trials[:, (main := int(fitted[1:].argmax()))] = places
    misfits, values, variances = pull.fits(trials)
    weights = np.exp((misfits.min() - misfits) / 2) * np.where(np.isin(places, ends), len(places) / 2, 1)
    wanted = [0, main + 1]
    slope, peak = mean = np.average(values[:, wanted], axis=0, weights=weights)
    scatter = np.average(variances[:, wanted] + (values[:, wanted] - mean) ** 2, axis=0, weights=weights)
    misfit, lost = misfit / len(read.station), 1 - read.area.mean() / bar.nominal.area_mm2
    scatter = scatter * max(misfit, 1) + (np.hypot(_MODEL_ERRORS, _PER_LOSS * lost) * mean) ** 2
    slope_interval, peak_interval = COVERAGE * np.sqrt(scatter)
    cracks, fitted = trials[weights.argmax()], values[weights.argmax()]

    force, order = (fitted[1:] - fitted[0] * np.abs(read.station[:, None] - cracks)).max(axis=1), np.argsort(cracks)
    plastic, stress = steel._plastic_curve()
    curves = read.station, read.strain, np.interp(force / read.area, stress, plastic), read.force / 1000, force / 1000
    has_slope = bool(slope > slope_interval)
    load = Load(
        float(peak) / 1000,
        float(peak_interval) / 1000,
        bool(cracks[main] in ends),
        float(slope / perimeter) if has_slope else None,
        float(slope_interval / perimeter) if has_slope else None,
        cracks[order].tolist(),
        (fitted[1:][order] / 1000).tolist(),
        AlongTheBar(*(np.round(each, 5).tolist() for each in curves)),
    )
    notices = []
    if misfit > _MISFIT or read.strain.max() > plastic[-1]:
        text = (
            "No simple pull on this steel gives the strain that the bar shows. The curve may be of another steel, or "
            "the bar was bent or drawn out of its concrete; compare the two lines in the plot of the force."
        )
        notices.append(notice("load_misfit", text))
    if not has_slope:
        notices.append(
            notice("load_unknown", "The strain shows no clear slope, so the bond where it yielded is unknown.")
        )
    return load, notices


def _notices_on_fronts(bar: ResidualBar, steel: Steel, loaded: bool | None) -> list[Notice]:
    """The zones are found without the curve, so it can check them."""
    low, high = np.interp(_PLATEAU, *steel._plastic_curve())
    is_corroded = bar.slices and bar.slices.area.min() < (1 - _HIDES_YIELD) * bar.nominal.area_mm2
    if high - low < _RISES * steel.fy:
        return []
    if any(zone.rule == "half_jump" for zone in bar.zones):
        cause = "but the yield zones seemed to end in a jump. Corrosion may hide their slow start"
    elif is_corroded and bar.kind == "plain" and loaded is not False:
        cause = "so yield sets in slowly, and on a plain bar corrosion may hide it"
    else:
        return []
    text = f"The steel's curve has no plateau, {cause}. More may have yielded than was found; give --yield-zone."
    return [notice("fronts_unlike_steel", text)]


def _places(bar: ResidualBar, ends: Array) -> Array:
    """Stations all through the yield zones, before any bend."""
    last = min(ends[1], bar.hook.start_mm) if bar.hook else ends[1]
    spans = [(max(zone.start_mm, ends[0]), min(zone.end_mm, last)) for zone in bar.zones]
    step = max(_SPACING * bar.nominal.diameter_mm, sum(end - start for start, end in spans) / _MOST_READINGS)
    return np.concatenate([[], *(np.linspace(a, b, round((b - a) / step) + 2) for a, b in spans if a < b)])


def _readings(bar: ResidualBar, slices: Slices, strains: tuple[Array, Array], steel: Steel) -> _Readings:
    """From the strain wherever the scan shows it, and from each front, where the section was just at f_y."""
    diameter, (plastic, stress) = bar.nominal.diameter_mm, steel._plastic_curve()
    station, margin = _places(bar, slices.station[[0, -1]]), _FRONT * diameter
    inside = [(z.start_mm + margin * (not z.open_start), z.end_mm - margin * (not z.open_end)) for z in bar.zones]
    station = station[within(station, inside)]
    starts = np.clip(station - diameter / 2, slices.station[0] - diameter / 4, slices.station[-1] - 0.75 * diameter)
    strain, error = (slices.mean_of(each, station - margin / 2, margin) for each in strains)
    area = slices.mean_area(starts, diameter)
    station, strain, error, area = (each[np.isfinite(strain + error + area)] for each in (station, strain, error, area))
    force = np.interp(strain, plastic, stress) * area
    rate = (np.interp(strain + 2 * error, plastic, stress) - np.interp(strain - 2 * error, plastic, stress)) / (
        4 * error
    )
    per_strain = rate * area + force  # the area before yield rests on the strain too

    fronts = np.reshape(
        [
            (at, front_area, interval / COVERAGE)
            for zone in bar.zones
            for at, front_area, interval in (
                (zone.start_mm, zone.start_area_mm2, zone.start_area_uncertainty_mm2),
                (zone.end_mm, zone.end_area_mm2, zone.end_area_uncertainty_mm2),
            )
            if front_area and interval and len(station) and not (bar.hook and at > bar.hook.start_mm)
        ],
        (-1, 3),
    ).T
    at_front = np.interp(steel.fy * (1 + 1e-6), stress, plastic) / 2 + 0 * fronts[0]
    station, force = np.r_[station, fronts[0]], np.r_[force, steel.fy * fronts[1]]
    shared, own = np.r_[per_strain * error, 0 * at_front], np.r_[per_strain * _RING_ERROR, steel.fy * fronts[2]]
    apart = np.abs(station[:, None] - station)
    covariance = np.outer(shared, shared) * drift_correlation(apart) + np.diag(own**2)
    covariance += np.outer(force, force) * _UNEVEN**2 * np.exp(-apart / (_UNEVEN_LENGTH * diameter))
    order = np.argsort(station)
    columns = station, np.r_[strain, at_front], np.r_[area, fronts[1]], force
    station, strain, area, force = (each[order] for each in columns)
    return _Readings(station, strain, area, force, covariance[np.ix_(order, order)])


class _Pull:
    """A force that falls at one rate from each crack, fitted to the readings by generalised least squares."""

    def __init__(self, read: _Readings, usual_slope: Array) -> None:
        self._station, self._usual_slope = read.station, usual_slope
        self._whiten = np.linalg.inv(np.linalg.cholesky(read.covariance))
        self._force = self._whiten @ read.force

    def fits(self, cracks: Array) -> tuple[Array, Array, Array]:
        """For each set of cracks (sets, count): χ², and the slope and each crack's force with their variances."""
        distance = np.abs(self._station - cracks[..., None])
        nearest = distance.argmin(axis=1)[:, None] == np.arange(cracks.shape[1])[:, None]
        design = np.concatenate([-distance.min(axis=1, keepdims=True), nearest], axis=1) @ self._whiten.T
        (slope, scatter), first = self._usual_slope, np.arange(design.shape[1]) == 0
        inverse = np.linalg.inv(design @ design.swapaxes(1, 2) + np.diag(np.where(first, scatter**-2, 1e-14)))
        values = (inverse @ (design @ self._force + first * slope / scatter**2)[..., None])[..., 0]
        miss = self._force - (values[:, None] @ design)[:, 0]
        misfit = (miss**2).sum(axis=1) + ((values[:, 0] - slope) / scatter) ** 2
        variances = np.diagonal(inverse, axis1=1, axis2=2)
        # A force that grows away from a crack makes it none.
        return misfit + np.minimum(values[:, 0], 0) ** 2 / variances[:, 0] * 4, values, variances

    def likeliest_cracks(self, places: Array, closest: float) -> Array:
        """Adds one at a time, and then moves each in turn, for as long as another is worth its cost."""
        best, least = np.zeros(0), np.inf
        while len(best) < _MOST_CRACKS:
            cracks = np.append(best, 0)
            for moved in [len(best), *range(len(cracks))] * min(len(cracks), 2):
                trials = np.tile(cracks, (len(places), 1))
                trials[:, moved] = places
                crowded = (np.diff(np.sort(trials), axis=1) < closest).any(axis=1)
                misfits = np.where(crowded, np.inf, self.fits(trials)[0])
                cracks, misfit = trials[misfits.argmin()], misfits.min()
            if not misfit < least - _ANOTHER_CRACK:
                break
            best, least = cracks, misfit
        return best
