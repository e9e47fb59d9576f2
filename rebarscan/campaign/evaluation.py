"""One row of `campaign.csv`, from a row of the table and from its scans."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from rebarscan import mechanics
from rebarscan.campaign.columns import OUTPUTS
from rebarscan.damage import Nominal
from rebarscan.errors import RebarScanError, collecting_range_warnings
from rebarscan.findings.shape import code_diameter
from rebarscan.forces import Forces, forces_of
from rebarscan.forces.anchorage import unyielded_length
from rebarscan.forces.codes import bond_surface
from rebarscan.forces.residual import ResidualBar
from rebarscan.notices import Notice, gravest_first, notice, notice_columns
from rebarscan.settings import CONCRETE, Settings
from rebarscan.summary import anchored_columns, capacity_columns, load_columns

if TYPE_CHECKING:
    from rebarscan.campaign.scanned import Scanned

_CASTINGS = {"top": "top", "t": "top", "top-cast": "top", "bottom": "bottom", "b": "bottom", "bottom-cast": "bottom"}
_ON_COLUMNS = ("table_overrides_scan", "table_value_missing", "circle_assumed")
_BEAM_TEST = ("load_kN", "span_mm", "depth_mm", "tension_bars")
# Against the circle of the nominal area. They catch a slipped digit or another unit.
_PLAUSIBLE = {"nominal_perimeter_mm": (0.97, 1.6), "mean_area_mm2": (0.2, 1.1), "diameter_mm": (0.85, 1.15)}


def casting_of(values: dict[str, Any]) -> str | None:
    written = values.get("casting", "")
    if written and (written := written.lower().replace(" ", "-")) not in _CASTINGS:
        raise RebarScanError(f"column casting: {values['casting']!r} is neither top nor bottom")
    return _CASTINGS.get(written)


def evaluate(
    given: dict[str, Any], settings: Settings, scanned: Scanned | None, spelled: Callable[[str], str]
) -> tuple[dict[str, Any], list[Notice]]:
    """What the table gives comes before what the scans show."""
    notices = list(scanned.notices) if scanned else []
    found = {key: value for key, value in scanned.values.items() if value is not None} if scanned else {}
    if overridden := sorted(found.keys() & given.keys()):
        notices.append(
            notice("table_overrides_scan", f"The table's {', '.join(overridden)} was used in place of the scans'.")
        )
        found = {key: value for key, value in found.items() if key.replace("_uncertainty", "") not in given}
    bar: dict[str, Any] = found | given | {"casting": casting_of(given)}
    nominal = _nominal(given, scanned, notices)
    _check_consistent(given, nominal)
    _complete_corrosion(bar, nominal.area_mm2)
    residual = replace(
        scanned.bar if scanned else ResidualBar(nominal, None),
        nominal=nominal,
        mean_area=scanned.bar.mean_area if scanned and scanned.bar.seen_share < 1 else bar.get("mean_area_mm2"),
    )
    residual = replace(residual, kind=settings.bar_surface or residual.kind)
    forces, length = forces_of(residual, settings, given.get("hook_radius_mm")), unyielded_length(residual, settings)
    notices += forces.notices
    bar |= {name: getattr(settings, name) for name in ("fy_std_MPa", "bond_stress_MPa", "agt_percent", "loaded")}
    bar |= dict(zip(CONCRETE, settings.concrete or (), strict=False))
    bar |= {"nominal_area_mm2": nominal.area_mm2, "nominal_perimeter_mm": nominal.perimeter_mm}
    bar |= {"diameter_mm": code_diameter(nominal, settings), "unyielded_length_mm": length and length.value}
    bar |= {"fy_MPa": forces.fy, "fu_MPa": forces.fu, "bar_surface": residual.kind}
    if length is None and scanned is None and settings.loaded is not False:
        notices.append(notice("table_value_missing", "With no unyielded_length_mm, the hook force is unknown."))
    bar |= asdict(forces.anchorage) if forces.anchorage else {}
    with collecting_range_warnings(notices):
        bar |= _corroded_front(bar, given)
        bar |= anchored_columns(bar)
        bar |= _tension(bar, given, forces)
        bar |= _codes(bar, residual, forces, settings, notices)
        bar |= _yielded_bond(bar, notices)
    bar |= load_columns({"load": forces.load and asdict(forces.load)})
    if forces.load and bar["bar_force_kN"]:
        bar["peak_to_bar_force_ratio"] = forces.load.peak_force_kN / bar["bar_force_kN"]
    notices = [replace(n, message=spelled(n.message)) if n.code in _ON_COLUMNS else n for n in notices]
    bar |= notice_columns(notices)
    return {column: bar.get(column) for column in OUTPUTS}, gravest_first(notices)


def _nominal(given: dict[str, Any], scanned: Scanned | None, notices: list[Notice]) -> Nominal:
    if scanned:
        return replace(
            scanned.bar.nominal, perimeter_mm=given.get("nominal_perimeter_mm", scanned.bar.nominal.perimeter_mm)
        )
    if "nominal_area_mm2" not in given and "diameter_mm" not in given:
        raise RebarScanError("column nominal_area_mm2: is empty, and the row has neither scans nor diameter_mm")
    area = given.get("nominal_area_mm2") or math.pi * given["diameter_mm"] ** 2 / 4
    diameter = math.sqrt(4 * area / math.pi)
    if missing := [key for key in ("nominal_area_mm2", "nominal_perimeter_mm") if key not in given]:
        notices.append(
            notice("circle_assumed", f"With no {' or '.join(missing)}, that of a circle of {diameter:.2f} mm was used.")
        )
    return Nominal(area, given.get("nominal_perimeter_mm", math.pi * diameter), diameter, None, None, "table")


def _check_consistent(given: dict[str, Any], nominal: Nominal) -> None:
    circle = (math.pi * nominal.diameter_mm, nominal.area_mm2, nominal.diameter_mm)
    for (column, (low, high)), expected in zip(_PLAUSIBLE.items(), circle, strict=True):
        if column in given and not low <= given[column] / expected <= high:
            raise RebarScanError(
                f"column {column}: {given[column]:g} does not fit a nominal area of {nominal.area_mm2:.5g} mm²"
            )
    if given.get("min_area_mm2", 0) > given.get("mean_area_mm2", 1.1 * nominal.area_mm2):
        raise RebarScanError("column min_area_mm2: is larger than the mean area")
    if given.get("tension_bars", 1) % 1:
        raise RebarScanError(f"column tension_bars: {given['tension_bars']:g} is not a whole number")


def _complete_corrosion(bar: dict[str, Any], nominal_area: float) -> None:
    """A level and its area each give the other (eq. 3.1 and 3.2)."""
    for level, area in (("mean_corrosion_percent", "mean_area_mm2"), ("peak_corrosion_percent", "min_area_mm2")):
        if area in bar:
            bar.setdefault(level, max(100 * (1 - bar[area] / nominal_area), 0.0))
        elif level in bar:
            bar[area] = nominal_area * (1 - bar[level] / 100)


def _corroded_front(bar: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """From the table's own loss at the yield front."""
    if "front_corrosion_percent" not in given or bar.get("hook_force_kN") is None:
        return {}
    area = bar["nominal_area_mm2"] * (1 - given["front_corrosion_percent"] / 100)
    bond = (bar[key] for key in ("bond_stress_MPa", "unyielded_length_mm", "nominal_perimeter_mm"))
    force = mechanics.corroded_hook_force(bar["fy_MPa"], area, *bond) / 1000
    return {"front_area_mm2": area, "corroded_hook_force_kN": force, "corroded_hook_force_uncertainty_kN": None}


def _tension(bar: dict[str, Any], given: dict[str, Any], forces: Forces) -> dict[str, Any]:
    """Without scans, the least area gives the forces but no elongation. The table's comes before the scans'."""
    values = capacity_columns(
        {name: (part := getattr(forces, name)) and asdict(part) for name in ("capacity", "extremes")}
    )
    force, interval = forces.yield_force_now
    is_given = bool(given.keys() & {"min_area_mm2", "peak_corrosion_percent"}) and not forces.capacity
    if is_given and forces.fy:
        force, interval = forces.fy * bar["min_area_mm2"] / 1000, None
    values |= {"residual_yield_force_kN": force, "residual_yield_force_uncertainty_kN": interval}
    if force is not None and forces.fy and forces.fu and not forces.capacity:
        lost = 1 - 1000 * force / forces.fy / bar["nominal_area_mm2"]
        collapsed = lost > mechanics.collapse_loss(forces.fy, forces.fu)
        values |= {"ultimate_force_kN": force * forces.fu / forces.fy, "ductility_collapsed": collapsed}
    return values


def _codes(
    bar: dict[str, Any], residual: ResidualBar, forces: Forces, settings: Settings, notices: list[Notice]
) -> dict[str, Any]:
    if (concrete := settings.concrete) is None:
        return {}
    values: dict[str, Any] = {}
    if forces.codes is None:
        notices.append(notice("table_value_missing", "With no mean_area_mm2, the codes' capacities are unknown."))
    else:
        values = asdict(forces.codes)
        for start, force in (("", bar.get("hook_force_kN")), ("anchored_", bar["anchored_force_kN"])):
            if force is not None:
                values |= {f"{start}{code}_ratio": force / values[f"{code}_kN"] for code in ("marques_jirsa", "bbk04")}
    if bar["casting"]:
        bond = mechanics.model_code_bond_stress(concrete.mean, bar["casting"], bond_surface(residual))
        values["model_code_bond_MPa"] = bond
        if forces.fy and (length := bar["unyielded_length_mm"]) is not None:
            force = mechanics.hook_force(1000 * bar["yield_force_kN"], bond, length, bar["nominal_perimeter_mm"])
            values["hook_force_model_code_kN"] = force / 1000
    return values


def _yielded_bond(bar: dict[str, Any], notices: list[Notice]) -> dict[str, Any]:
    force = bar.get("bar_force_kN")
    if force is None and "load_kN" in bar:
        if missing := [key for key in _BEAM_TEST if key not in bar]:
            notices.append(notice("table_value_missing", f"With no {' or '.join(missing)}, the bar force is unknown."))
        else:
            force = mechanics.bar_force(*(bar[key] for key in _BEAM_TEST))  # kN in, so kN out
    if force is None or not bar.get("yielded_length_mm") or "yield_force_kN" not in bar:
        return {"bar_force_kN": force}
    forces = 1000 * force, 1000 * bar["yield_force_kN"]
    bond = mechanics.yielded_bond_stress(*forces, bar["nominal_perimeter_mm"], bar["yielded_length_mm"])
    return {"bar_force_kN": force, "yielded_bond_stress_MPa": bond}
