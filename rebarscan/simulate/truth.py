"""The true figures of a simulated bar, from its definition alone."""

from itertools import groupby
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import spans_of
from rebarscan.simulate.bar import PROOF_STRAIN, Bar
from rebarscan.simulate.site import Opening

_HOOK_DEG, _STRAIGHT_DEG = 60, 2
_NECKED = 0.06  # the strain, beyond the even one, that takes 3 % off the width


def true_figures(bar: Bar, opening: Opening | None = None) -> dict[str, Any]:
    """Stations count from the start of the first leg.

    Corrosion is over the unyielded bar between its cut ends, or over all of a broken specimen but its neck.
    """
    stations = np.arange(0.1, bar.length, 0.2)
    station, angle = np.meshgrid(stations, np.linspace(0, 2 * np.pi, 360, endpoint=False), indexing="ij", sparse=True)
    rolled, depth = bar.rolled_radius(station, angle), bar.depth_lost(station, angle)
    first, last = np.maximum(bar.squashed, bar.diameter / 2 * np.tan(np.radians(bar.slant_deg)))
    limit = (
        PROOF_STRAIN if any(zone.gradual for zone in bar.zones) or (bar.load and not bar.load.steel.plateau) else 1e-4
    )
    counts = bar.neck.strain_at(stations) < _NECKED if bar.neck and bar.grip else bar.strain(stations) < limit
    sound = counts & (stations > first) & (stations < bar.length - last)
    among = sound if sound.any() else np.ones_like(sound)
    rolled_area, left = np.pi * (rolled**2).mean(axis=1), np.pi * ((rolled - depth) ** 2).mean(axis=1)
    outline = rolled[among] * np.exp(1j * angle)
    nominal = float(rolled_area[among].mean())
    loss = 100 * ((rolled_area if bar.ribs else nominal) - left)[among] / nominal
    exposure = None
    if opening:
        seen = opening.shows(bar, *np.broadcast_arrays(station, angle))
        rows = seen.any(axis=1)
        lost = 100 * np.pi * (seen * (rolled**2 - (rolled - depth) ** 2)).mean(axis=1)[rows] / nominal
        exposure = {"seen_share": seen[rows].mean(), "mean_percent": lost.mean(), "peak_percent": lost.max()}
        exposure = {key: float(value) for key, value in (exposure | {"deepest_pit_mm": (seen * depth).max()}).items()}
    ribs, length = bar.ribs, 1 / (1 + bar.strain(stations))
    return {
        "simulated": True,
        "length_mm": bar.length,
        "nominal_area_mm2": nominal,
        "nominal_perimeter_mm": float(np.abs(outline - np.roll(outline, 1, axis=1)).sum(axis=1).mean()),
        "mean_corrosion_percent": float(loss.mean()) if sound.any() else None,
        "peak_corrosion_percent": float(loss.max()) if sound.any() else None,
        "lost_percent": 100 * float((rolled_area - left) @ length / (rolled_area @ length)),
        "worst_loss_percent": 100 * float((rolled_area - left).max()) / nominal,
        "deepest_pit_mm": float(depth.max()),
        "yield_zones_mm": _zones(bar),
        "load": _load(bar),
        "hook": _hook(bar) if sum(leg.turn_deg == 90 for leg in bar.legs) < 2 else None,
        "exposure": exposure,
        "fracture": bar.grip
        and {
            "uniform_strain_percent": 100 * bar.zones[0].plateau,
            "area_reduction_percent": 100 * (1 - 1 / (1 + float(bar.strain(np.array(bar.length))))),
        },
        "rib_pitch_mm": (ribs.pitch + (ribs.second_pitch or ribs.pitch)) / 2 if ribs and ribs.rows else None,
        "covers_mm": [[max(cover.start, 0), min(cover.end, bar.length)] for cover in bar.covers],
        "severed_mm": bar.severance and bar.severance.station,
        "original_mass_g": 7.85e-3 * float(np.mean(rolled_area * length)) * bar.length,
        "mass_g": 7.85e-3 * np.pi * float((bar.deformed(rolled - depth, station, angle) ** 2).mean()) * bar.length,
    }


def _zones(bar: Bar) -> list[list[float]]:
    spans = [(zone.start, zone.end) for zone in bar.zones]
    if bar.load:
        spans += spans_of(bar.pulled.stations, bar.pulled.strain > (bar.load.steel.plateau / 2 or PROOF_STRAIN))
    return sorted([max(start, 0), min(end, bar.length)] for start, end in spans)


def _load(bar: Bar) -> dict[str, Any] | None:
    if (load := bar.load) is None:
        return None
    pulled, hook = bar.pulled, _hook(bar)
    return {
        "peak_force_kN": float(pulled.force.max()) / 1000,
        "cracks_mm": list(load.cracks),
        "fy_MPa": load.steel.fy,
        "bond_stress_MPa": load.bond,
        "yielded_bond_stress_MPa": load.bond if load.yielded_bond is None else load.yielded_bond,
        "hook_force_kN": hook and float(np.interp(hook["start_mm"], pulled.stations, pulled.force)) / 1000,
    }


def _hook(bar: Bar) -> dict[str, float] | None:
    """The last bend of hook size. Curved legs that follow each other are one bend."""
    hook, start = None, 0.0
    for _, group in groupby(bar.legs, lambda leg: leg.turn_deg > _STRAIGHT_DEG):
        length, turn = np.sum([(leg.length, leg.turn_deg) for leg in group], axis=0).tolist()
        if turn >= _HOOK_DEG:
            hook = {
                "angle_deg": turn,
                "radius_mm": length / float(np.radians(turn)),
                "start_mm": start,
                "end_mm": start + length,
                "tail_mm": bar.length - start - length,
            }
        start += length
    return hook
