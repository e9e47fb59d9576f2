"""One row a bar: the columns of `summary.csv`."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, cast

from rebarscan.notices import notice_columns, notices_of
from rebarscan.reading.trim_file import is_correction

# Column, and where its value stands in result.json.
_SOURCES = {
    "name": "name",
    "file": "provenance.file",
    "length_mm": "length_mm",
    "nominal_area_mm2": "nominal.area_mm2",
    "nominal_perimeter_mm": "nominal.perimeter_mm",
    "nominal_source": "nominal.source",
    "mean_corrosion_percent": "corrosion.mean_percent",
    "mean_corrosion_uncertainty_percent": "corrosion.mean_uncertainty_percent",
    "peak_corrosion_percent": "corrosion.peak_percent",
    "peak_corrosion_uncertainty_percent": "corrosion.peak_uncertainty_percent",
    "corrosion_is_lower_bound": "corrosion.is_lower_bound",
    "peak_station_mm": "corrosion.peak_station_mm",
    "mean_area_mm2": "corrosion.mean_area_mm2",
    "min_area_mm2": "corrosion.min_area_mm2",
    "mean_to_min_area": "corrosion.mean_to_min_area",
    "pitting_factor": "corrosion.pitting_factor",
    "chalmers_nominal_area_mm2": "chalmers.nominal_area_mm2",
    "chalmers_mean_percent": "chalmers.mean_percent",
    "chalmers_peak_percent": "chalmers.peak_percent",
    "hook_angle_deg": "hook.angle_deg",
    "hook_radius_mm": "hook.radius_mm",
    "rib_pitch_mm": "ribs.pitch_mm",
    "yield_force_kN": "anchorage.yield_force_kN",
    "residual_yield_force_kN": "weakest.residual_yield_force_kN",
    "unyielded_length_mm": "anchorage.unyielded_length_mm",
    "bond_stress_MPa": "anchorage.bond_stress_MPa",
    "hook_force_kN": "anchorage.hook_force_kN",
    "hook_force_uncertainty_kN": "anchorage.hook_force_uncertainty_kN",
    "marques_jirsa_kN": "codes.marques_jirsa_kN",
    "marques_jirsa_capped_kN": "codes.marques_jirsa_capped_kN",
    "bbk04_kN": "codes.bbk04_kN",
    "sperry_kN": "codes.sperry_kN",
}
_AFTER_NOTICES = {
    "kind": "kind",
    "twist_pitch_mm": "twist_pitch_mm",
    "relative_rib_area": "ribs.relative_area",
    "remaining_relative_rib_area": "ribs.remaining_relative_area",
    "scanned_mass_g": "mass.mass_g",
    "mass_lost_g": "mass.lost_g",
    "mass_difference_percent": "mass.difference_percent",
    "corroded_hook_force_kN": "anchorage.corroded_hook_force_kN",
    "corroded_hook_force_uncertainty_kN": "anchorage.corroded_hook_force_uncertainty_kN",
    "sperry_embedded_kN": "codes.sperry_embedded_kN",
}
_CAPACITY = {
    **{
        name: f"capacity.{name}"
        for name in (
            "ultimate_force_kN", "ultimate_force_uncertainty_kN", "ultimate_force_share_percent", "elongation_percent",
            "elongation_uncertainty_percent", "elongation_share_percent", "gauge_mm", "break_station_mm",
            "ductility_collapsed",
        )
    },
    "member_length_mm": "extremes.member_length_mm",
    "worst_loss_percent": "extremes.loss_percent.expected",
    "worst_loss_upper_percent": "extremes.loss_percent.upper",
    "worst_depth_mm": "extremes.depth_mm.expected",
    "worst_depth_upper_mm": "extremes.depth_mm.upper",
    "member_yield_force_kN": "extremes.yield_force_kN",
    "member_ultimate_force_kN": "extremes.ultimate_force_kN",
}  # fmt: skip
_LOSS = {
    "nominal_area_uncertainty_mm2": "nominal.area_uncertainty_mm2",
    "mass_lost_percent": "mass.lost_percent",
    "mass_lost_uncertainty_percent": "mass.lost_uncertainty_percent",
    "weakest_loss_percent": "weakest.loss_percent",
    "weakest_loss_uncertainty_percent": "weakest.loss_uncertainty_percent",
}
_LOAD = {
    "peak_force_kN": "load.peak_force_kN",
    "peak_force_uncertainty_kN": "load.peak_force_uncertainty_kN",
    "bond_from_strain_MPa": "load.yielded_bond_stress_MPa",
    "bond_from_strain_uncertainty_MPa": "load.yielded_bond_stress_uncertainty_MPa",
}
_SITE = {
    "seen_share": "exposure.seen_share",
    "alike_mean_corrosion_percent": "exposure.alike_mean_percent",
    "alike_peak_corrosion_percent": "exposure.alike_peak_percent",
    **{
        name: f"fracture.{name}"
        for name in (
            "uniform_strain_percent", "uniform_strain_uncertainty_percent", "area_reduction_percent",
            "area_reduction_uncertainty_percent",
        )
    },
}  # fmt: skip
_AS_IT_WAS = {
    "original_size_source": "original_size.source",
    "covered_length_mm": "covered_length_mm",
    "original_mass_g": "mass.original_g",
    "weighed_lost_percent": "mass.weighed_lost_percent",
    "weighed_lost_uncertainty_percent": "mass.weighed_lost_uncertainty_percent",
}
_LATER = {"residual_yield_force_uncertainty_kN": "weakest.residual_yield_force_uncertainty_kN"}
_VARIABILITY = {
    **{
        name: f"variability.{name}"
        for name in (
            "area_std_mm2", "area_cov_percent", "area_skewness", "best_fit", "scale_of_fluctuation_mm",
            "scale_of_fluctuation_lower_mm", "scale_of_fluctuation_upper_mm", "min_second_moment_percent",
            "max_eccentricity_percent",
        )
    },
    "pits_per_m2": "variability.pits.per_m2",
    "mean_pit_depth_mm": "variability.pits.mean_depth_mm",
}  # fmt: skip
SITE_COLUMNS = tuple(_SITE)
CAPACITY_COLUMNS, LOSS_COLUMNS, LOAD_COLUMNS = tuple(_CAPACITY), tuple(_LOSS), (*_LOAD, "cracks_mm")
HEADER_START = ",".join(list(_SOURCES)[:3])


def summary_row(result: Mapping[str, Any], folder: str) -> dict[str, Any]:
    """Of a `result.json` of any release."""
    zones = result["yield_zones"]
    pit: dict[str, Any] = max(result["pits"], key=lambda each: each["depth_mm"], default={})
    row = _picked(result, _SOURCES) | {
        "pits": len(result["pits"]),
        "deepest_pit_mm": pit.get("depth_mm"),
        "yield_zones": len(zones),
        "yield_zones_length_mm": float(sum(zone["end_mm"] - zone["start_mm"] for zone in zones)),
        "folder": folder,
        **notice_columns(notices_of(result)),
        **_picked(result, _AFTER_NOTICES),
        **capacity_columns(result),
        "checked": result["provenance"].get("checked"),
        "corrected": any(is_correction(key, value) for key, value in result["provenance"]["settings"].items()),
        "comment": result["provenance"].get("comment"),
        **_picked(result, _LOSS),
        **load_columns(result),
        "patches": len(result.get("patches", result["pits"])),
        **_picked(result, _SITE),
        **_picked(result, _AS_IT_WAS),
        "severed": bool(result.get("severed_mm")),
        "deepest_pit_uncertainty_mm": pit.get("depth_uncertainty_mm"),
        "deepest_pit_is_lower_bound": pit.get("is_lower_bound"),
        **_picked(result, _LATER),
    }
    return row | anchored_columns(row) | variability_columns(result)


def anchored_columns(row: Mapping[str, Any]) -> dict[str, Any]:
    """The hook force on the corroded section where that is known, and otherwise the thesis's."""
    known = "corroded_hook_force" if row.get("corroded_hook_force_kN") is not None else "hook_force"
    return {f"anchored_force{end}": row.get(known + end) for end in ("_kN", "_uncertainty_kN")}


def variability_columns(result: Mapping[str, Any]) -> dict[str, Any]:
    return _picked(result, _VARIABILITY)


def capacity_columns(result: Mapping[str, Any]) -> dict[str, Any]:
    return _picked(result, _CAPACITY)


def load_columns(result: Mapping[str, Any]) -> dict[str, Any]:
    cracks = (result.get("load") or {}).get("cracks_mm")
    return _picked(result, _LOAD) | {"cracks_mm": cracks and " and ".join(f"{station:z.0f}" for station in cracks)}


def _picked(result: Mapping[str, Any], sources: dict[str, str]) -> dict[str, Any]:
    """None for what a stored result of an earlier release lacks."""
    return {
        column: reduce(lambda part, key: (part or {}).get(key), source.split("."), cast(Any, result))
        for column, source in sources.items()
    }


_NO_RESULT: dict[str, Any] = {"yield_zones": [], "pits": [], "notices": [], "provenance": {"settings": {}}}
COLUMNS = tuple(summary_row(_NO_RESULT, ""))
