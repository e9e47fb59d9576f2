"""The force that a bar's hook anchored, from its yield front and an assumed bond stress."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rebarscan import mechanics
from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.damage.corrosion import area_spread, holding
from rebarscan.errors import collecting_range_warnings
from rebarscan.forces.residual import ResidualBar, Slices
from rebarscan.notices import Notice, notice
from rebarscan.settings import Settings

_UNEVEN_STRENGTH = 0.01  # of f_y along one bar
_NOTABLE_LOSS = 0.01  # at the front; less is within the drift of rolling


@dataclass(frozen=True)
class Anchorage:
    yield_force_kN: float
    yield_reached: bool
    unyielded_length_mm: float | None
    bond_stress_MPa: float | None
    hook_force_kN: float | None = None
    hook_force_uncertainty_kN: float | None = None
    front_area_mm2: float | None = None
    corroded_hook_force_kN: float | None = None
    corroded_hook_force_uncertainty_kN: float | None = None
    hook_force_bound_kN: float | None = None


@dataclass(frozen=True)
class UnyieldedLength:
    value: float
    uncertainty: float = 0.0  # standard


def unyielded_length(bar: ResidualBar, given: Settings) -> UnyieldedLength | None:
    """From the yield front nearest the hook to the start of its bend; 0 if yield reaches the bend.

    Its uncertainty reaches over any undecided stretch nearer the hook, which may have yielded too.
    """
    if given.loaded is False:
        return None
    if given.unyielded_length_mm is not None:
        return UnyieldedLength(given.unyielded_length_mm)
    hook = bar.hook
    before = [zone for zone in bar.zones if hook and zone.start_mm < hook.start_mm]
    if not (hook and before):
        return None
    if (front := before[-1].end_mm) >= hook.start_mm:
        return UnyieldedLength(0.0, max(hook.start_mm + before[-1].end_uncertainty_mm - front, 0) / COVERAGE)
    reaches = [end + bar.nominal.diameter_mm / 2 for start, end in bar.undecided if start < hook.start_mm]
    doubt = max(before[-1].end_uncertainty_mm, min(max(reaches, default=front), hook.start_mm) - front)
    return UnyieldedLength(hook.start_mm - front, math.hypot(doubt, hook.start_uncertainty_mm) / COVERAGE)


def anchorage_of(bar: ResidualBar, given: Settings) -> tuple[Anchorage | None, list[Notice]]:
    """F_h = f_y A - τ P L_uy: with the nominal area as in the thesis, and with that at the front. None without f_y."""
    fy, bond, nominal, length = given.fy_MPa, given.bond_stress_MPa, bar.nominal, unyielded_length(bar, given)
    if fy is None:
        return None, []
    yield_force, notices = mechanics.yield_force(fy, nominal.area_mm2), _notices_on_front(bar, given)
    found = Anchorage(yield_force / 1000, bool(bar.zones), length.value if length else None, bond)
    if length is None or bond is None:
        return found, notices
    with collecting_range_warnings(notices):
        force = mechanics.hook_force(yield_force, bond, length.value, nominal.perimeter_mm)
    errors = (
        fy * bar.errors.level,
        fy * area_spread(nominal),  # the bar at the front is one draw from its spread
        bond * nominal.perimeter_mm * length.uncertainty,
        nominal.area_mm2 * (given.fy_std_MPa or 0),
    )
    unknown = nominal.source in ("largest_sections", "table")
    uncertainty = None if unknown else (COVERAGE * math.hypot(*errors) + fy * bar.errors.bias) / 1000
    found = replace(found, hook_force_kN=force / 1000, hook_force_uncertainty_kN=uncertainty)
    found, on_front = _at_corroded_front(found, bar, length, given)
    return found, notices + on_front


def _at_corroded_front(
    found: Anchorage, bar: ResidualBar, length: UnyieldedLength, given: Settings
) -> tuple[Anchorage, list[Notice]]:
    """With the force on the section that is left at the front, as far as the unyielded sections allow it."""
    slices, fy, bond, nominal = bar.slices, given.fy_MPa, given.bond_stress_MPa, bar.nominal
    if slices is None or fy is None or bond is None:
        return found, []
    areas, lengths = _possible_fronts(bar, slices, length)
    if not len(areas) or np.isnan(areas[0]):
        text = "The scan does not show the section at the yield front, so the hook force takes it as uncorroded."
        return found, [notice("front_not_scanned", text)] if bar.zones else []

    def forces_kN(areas: Array, lengths: Array) -> Array:
        known = np.isfinite(areas)
        with collecting_range_warnings([]):  # the thesis's force has already given any
            forces = mechanics.corroded_hook_force(fy, areas[known], bond, lengths[known], nominal.perimeter_mm)
        return np.asarray(forces / 1000)

    readings, notices = forces_kN(areas, lengths), []
    force, bound = readings[0], None
    gauged = [zone.end_area_uncertainty_mm2 for zone in bar.zones if zone.end_area_mm2 == areas[0]]
    area_error = max([bar.errors.one_slice, *(each / COVERAGE for each in gauged if each)])
    interval = COVERAGE * math.hypot(fy * area_error, areas[0] * (given.fy_std_MPa or 0)) / 1000
    interval = math.hypot(interval, np.abs(readings - force).max()) + fy * bar.errors.bias / 1000
    if bar.hook and length.value:
        # Yield in a shorter stretch than a diameter would be held back by its neighbours, and would not be seen.
        ahead = np.arange(length.value, 0, -slices.step)
        bounds = forces_kN(slices.mean_area(bar.hook.start_mm - ahead, nominal.diameter_mm), ahead)
        bound = float(bounds.min()) if len(bounds) else None
    if bound is not None and bound < force:
        if bound < force - interval - _UNEVEN_STRENGTH * found.yield_force_kN:
            text = (
                f"The yield front gives a hook force of {force:.1f} kN, but a section between it and the bend would "
                f"have yielded at {bound:.1f} kN, so that is reported. The bond stress is higher than assumed, or "
                "that section yielded."
            )
            notices.append(notice("hook_force_above_bound", text))
        force, interval = bound, holding(interval, force - bound)
    lost = 1 - areas[0] / nominal.area_mm2
    if lost > _NOTABLE_LOSS and force < (found.hook_force_kN or 0):
        text = (
            f"The bar has lost {100 * lost:.1f} % at the yield front, so its hook anchored about {force:.1f} kN, and "
            f"not the {found.hook_force_kN:.1f} kN that the uncorroded section gives."
        )
        notices.append(notice("corroded_front", text))
    return replace(
        found,
        front_area_mm2=float(areas[0]),
        corroded_hook_force_kN=float(force),
        corroded_hook_force_uncertainty_kN=float(interval),
        hook_force_bound_kN=bound,
    ), notices


def _possible_fronts(bar: ResidualBar, slices: Slices, length: UnyieldedLength) -> tuple[Array, Array]:
    """The area that was just at f_y at each, and its L_uy. The one to report comes first.

    The load model gives that area at a front that it found. Elsewhere it is the mean over one diameter about the front.
    """
    diameter = bar.nominal.diameter_mm
    fronts = [(zone.end_mm, zone.end_area_mm2, zone.end_uncertainty_mm) for zone in bar.zones if not zone.open_end]
    if bar.hook:
        lengths = np.maximum(length.value + COVERAGE * length.uncertainty * np.r_[0, np.linspace(-1, 1, 20)], 0)
        stations = bar.hook.start_mm - lengths
    else:  # with the hook outside the scan, it may lie beyond any of the fronts
        fronts += [
            (zone.start_mm, zone.start_area_mm2, zone.start_uncertainty_mm) for zone in bar.zones if not zone.open_start
        ]
        stations, lengths = np.array([front[0] for front in fronts]), np.full(len(fronts), length.value)
    areas = slices.mean_area(stations - diameter / 2, diameter)
    for station, area, reach in fronts:
        if area is not None:  # in a patch, the force is known better than where the front lies
            near, own = np.abs(stations - station) <= reach + diameter / 8, areas[np.abs(stations - station).argmin()]
            areas[near] = area + np.nan_to_num(areas[near] - own) / 2
    return areas if bar.hook else np.sort(areas), lengths


def _notices_on_front(bar: ResidualBar, given: Settings) -> list[Notice]:
    zones, hook = bar.zones, bar.hook
    if bar.slices is None or given.loaded is False:
        return []
    if not zones and given.unyielded_length_mm is not None:
        return [
            notice(
                "yield_outside_scan",
                "The scan shows no yield zone; the hook force holds only if F_y was reached outside this scan.",
            )
        ]
    if not zones and hook:
        text = "No yield zone was found, so nothing shows that F_y was reached, and the hook force is unknown."
        return [notice("no_yield_zone", text)]
    if hook and given.unyielded_length_mm is None and zones[0].start_mm >= hook.start_mm:
        return [
            notice(
                "yield_beyond_hook", "The bar yielded only beyond the start of the hook, so the hook force is unknown."
            )
        ]
    return []
