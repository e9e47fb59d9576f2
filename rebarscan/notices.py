"""What a reader must know about a figure: a sentence, with a stable code, a severity and the figures it affects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

SEVERITIES = ("doubt", "caution", "note")  # gravest first

# Each figure leans on those in the line before it.
_FORCES = "hook_force codes capacity"
_LOSS = f"corrosion pits {_FORCES}"
_SECTION = f"nominal {_LOSS}"
_ALL = f"area yield_zones hook ribs load {_SECTION}"
FIGURES = (
    "area",
    "nominal",
    "corrosion",
    "pits",
    "yield_zones",
    "hook",
    "hook_force",
    "ribs",
    "codes",
    "capacity",
    "load",
    "fracture",
)

# By severity: each code, and what it affects. Programs rely on the codes, so none is renamed or used for another cause.
_CATALOGUE = {
    "doubt": {
        "unit_unusual": _ALL,
        "coarse_rounding": _ALL,
        "scan_changed": _ALL,
        "no_intact_surface": f"yield_zones ribs load {_SECTION}",
        "little_intact_surface": _SECTION,
        "shallow_corrosion": _SECTION,
        "short_baseline": f"yield_zones load {_SECTION}",
        "few_ribs": f"ribs {_SECTION}",
        "ribs_worn": "ribs pits",
        "nominal_mismatch": _SECTION,
        "reference_corroded": _SECTION,
        "pose_not_fixed": _SECTION,
        "reference_unlike": _SECTION,
        "outline_not_round": _SECTION,
        "yield_undecided": "yield_zones nominal corrosion pits hook_force capacity load",
        "size_not_standard": "nominal corrosion pits",
        "cover_undecided": f"yield_zones {_SECTION}",
        "cover_hides_corrosion": "area nominal corrosion pits capacity",
        "weighed_loss_differs": "area corrosion capacity",
        "fit_misses": f"yield_zones ribs load {_SECTION}",
        "neck_hides_corrosion": "fracture corrosion pits capacity",
        "no_gripped_end": f"fracture yield_zones {_SECTION}",
        "load_misfit": "load",
        "bare_end": "corrosion pits capacity",
        "fronts_unlike_steel": "yield_zones corrosion hook_force load",
        "pit_or_dent": "pits",
        "too_coarse_for_pits": "pits",
        "pit_floor_unseen": "corrosion pits capacity",
        "zone_partly_hidden": "yield_zones corrosion load",
        "zone_on_islands": "yield_zones corrosion pits hook_force capacity load",
        "front_hidden": "yield_zones corrosion hook_force load",
        "zone_past_the_hook": "yield_zones corrosion hook_force load",
        "zone_one_side_of_cut": "yield_zones hook_force",
        "gap_left_out": "corrosion pits capacity",
        "not_round_left_out": "corrosion pits capacity",
        "peak_in_gap": "corrosion capacity",
        "passes_apart": "area nominal hook_force codes capacity",
        "fork": f"area {_SECTION}",
        "axis_not_straight": f"area {_SECTION}",
        "hook_force_above_bound": "hook_force",
        "strength_unusual": "hook_force codes capacity load",
        "steel_curve_short": "capacity",
        "strain_from_travel": "capacity load",
        "stress_may_be_true": f"load {_FORCES}",
        "specimen_may_be_smaller": f"load {_FORCES}",
        "extremes_misfit": "capacity",
        "trim_file_outdated": "corrosion yield_zones hook_force",
    },
    "caution": {
        "uncoded": "",
        "columns_assumed": _ALL,
        "rows_damaged": "area",
        "lines_skipped": "area",
        "point_count_differs": "area",
        "strips_ignored": "area",
        "unit_overridden": _ALL,
        "trim_file_applied": "corrosion yield_zones hook_force",
        "trim_file_ignored": "corrosion yield_zones hook_force",
        "trim_file_overridden": "corrosion yield_zones hook_force",
        "unit_of_heights": _ALL,
        "unit_unknown": _ALL,
        "corrections_dropped": "corrosion yield_zones hook_force",
        "surface_marked": f"yield_zones {_SECTION}",
        "scan_gone": "",
        "seen_in_part": _SECTION,
        "surface_invented": f"area {_SECTION}",
        "covers_left_out": "area corrosion pits",
        "severed": "capacity",
        "pieces_in_line": "",
        "scanner_failed_check": f"area {_SECTION}",
        "crossing_rods": "",
        "rods_set_aside": "",
        "noisy_scan": "pits yield_zones",
        "sparse_scan": "pits",
        "ribs_coarsely_scanned": "area nominal ribs hook_force",
        "few_angles": "area nominal",
        "peak_at_end": "corrosion capacity",
        "several_hooks": "hook hook_force",
        "side_never_intact": _SECTION,
        "rough_intact_surface": _SECTION,
        "corroded_before": "corrosion pits",
        "mass_mismatch": "area nominal",
        "size_from_outside": f"ribs {_SECTION}",
        "yield_unseen": "yield_zones",
        "strain_from_load": "yield_zones corrosion capacity load",
        "even_loss": "corrosion",
        "load_unknown": "load",
        "surface_not_found": "ribs",
        "wholly_yielded": "nominal yield_zones corrosion",
        "thin_outside_zones": "corrosion yield_zones",
        "zone_outside_bar": "yield_zones",
        "yield_outside_scan": "hook_force",
        "no_yield_zone": "hook_force",
        "yield_beyond_hook": "hook_force",
        "no_hook": "hook_force",
        "bond_alone_anchors": "hook_force",
        "below_yield_force": "",
        "corroded_front": "hook_force",
        "front_not_scanned": "hook_force",
        "formula_out_of_range": "codes",
        "formula_for_other_surface": "codes",
        "hook_not_standard": "codes",
        "material_incomplete": "capacity",
        "steel_curve_odd": "capacity",
        "test_columns_assumed": f"load {_FORCES}",
        "specimen_assumed": f"load {_FORCES}",
        "steel_curve_corrected": "capacity load",
        "concrete_converted": "codes",
        "ductility_collapsed": "capacity",
        "gauge_beyond_scan": "capacity",
        "capacity_before_yield": "capacity",
        "series_model_limit": "capacity",
        "too_few_blocks": "capacity",
        "extremes_extrapolated": "capacity",
        "crack_outside_zones": "yield_zones",
        "zone_runs_off_scan": "yield_zones",
        "table_overrides_scan": "",
        "table_value_missing": "",
        "table_remark": "",
        "circle_assumed": "nominal hook_force",
        "load_beyond_failure": "",
        "size_effect_not_fitted": "",
    },
    "note": {
        "index_column": "",
        "other_format": "",
        "columns_used": "",
        "points_not_finite": "",
        "missed_vertices": "",
        "supports_left_out": "",
        "points_and_mesh": "",
        "matlab_part": "",
        "unit_converted": "",
        "clutter_removed": "",
        "grip_marks": "",
        "neck_left_out": "",
        "mill_marks": "",
        "dents": "",
        "residue_removed": "",
        "squashed_end": "",
        "slanted_end": "",
        "gaps_bridged": "area",
    },
}
KINDS = {code: (severity, affects) for severity, kinds in _CATALOGUE.items() for code, affects in kinds.items()}


@dataclass(frozen=True)
class Notice:
    code: str
    message: str
    severity: str
    affects: list[str]


def notice(code: str, message: str) -> Notice:
    severity, affects = KINDS[code]
    return Notice(code, message, severity, [figure for figure in FIGURES if figure in affects.split()])


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """Without repeats."""
    return sorted({each.message: each for each in notices}.values(), key=lambda each: SEVERITIES.index(each.severity))


def sentences(notices: Iterable[Notice]) -> list[str]:
    return [each.message for each in notices]


def doubted_figures(notices: Iterable[Notice]) -> list[str]:
    doubted = {figure for each in notices if each.severity == "doubt" for figure in each.affects}
    return [figure for figure in FIGURES if figure in doubted]


def without_hooks(notices: Iterable[Notice]) -> list[Notice]:
    """Those that concern a bar which has none."""
    return [
        each
        for each in notices
        if not (each.affects and {*each.affects} <= {"hook", "hook_force", "codes"})
        and each.code != "table_value_missing"
    ]


def notices_of(result: Mapping[str, Any]) -> list[Notice]:
    """Of a `result.json`. One that was stored without notices has only its sentences."""
    if "notices" not in result:
        return [notice("uncoded", str(sentence)) for sentence in result["warnings"]]
    return [Notice(each["code"], each["message"], each["severity"], each["affects"]) for each in result["notices"]]


def notice_columns(notices: list[Notice]) -> dict[str, str]:
    """For a row of a table."""
    return {
        "warnings": " ".join(sentences(gravest_first(notices))),
        "doubted_figures": " ".join(doubted_figures(notices)),
        "notice_codes": " ".join(dict.fromkeys(each.code for each in gravest_first(notices))),
    }


def listed(spans: Iterable[Sequence[float]]) -> str:
    """Stretches of a bar, in words."""
    words = [f"{start:.0f} to {end:.0f} mm" for start, end in spans]
    return ", ".join(words[:4]) + (f" and {len(words) - 4} more" if len(words) > 4 else "")
