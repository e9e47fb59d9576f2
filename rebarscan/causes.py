"""Notices on many bars, gathered by their cause. A cause has one short sentence, which holds no value of any bar."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rebarscan.notices import Notice

# True of the method, and so of nearly every bar. A page gives them under its basis.
BASIS = {
    "series_model_limit": "In tension the slices act as links of a chain. That is on the safe side for a short or "
    "one-sided pit, and counts a bend as straight steel.",
    "capacity_before_yield": "The capacity in tension is that of the bar before any yield.",
    "extremes_extrapolated": "The worst section in a member holds only if all of it was exposed as the samples were.",
    "corroded_front": "The anchored force rests on the corroded section at the yield front, and the thesis's on the "
    "uncorroded one.",
}
# Cautions that the terminal gives even for many bars: whole, since they say how the input was read; or by their cause.
TOLD_WHOLE = {
    "crossing_rods", "rods_set_aside", "corrections_dropped", "trim_file_overridden", "trim_file_ignored",
    "columns_assumed", "rows_damaged", "lines_skipped", "point_count_differs", "strips_ignored", "unit_overridden",
    "unit_of_heights", "steel_curve_odd", "steel_curve_corrected", "table_overrides_scan", "uncoded",
    "test_columns_assumed", "specimen_assumed", "unit_unknown",
}  # fmt: skip
TOLD_BY_CAUSE = {"severed", "ductility_collapsed", "too_few_blocks", "scanner_failed_check", "surface_invented"}

CAUSES = {
    "unit_unusual": "The size suggests another unit",
    "coarse_rounding": "The coordinates are rounded too coarsely",
    "scan_changed": "The scan has changed since it was analysed",
    "no_intact_surface": "No intact surface shows the original size",
    "little_intact_surface": "Little surface looks intact",
    "shallow_corrosion": "The corrosion is hardly deeper than the texture",
    "short_baseline": "The unyielded stretch is short",
    "few_ribs": "Too few ribs show their shape",
    "ribs_worn": "The ribs were rolled higher than they show",
    "nominal_mismatch": "Two readings of the original size disagree",
    "reference_corroded": "The reference is itself in doubt",
    "pose_not_fixed": "The scan cannot be placed on the earlier one",
    "reference_unlike": "The reference has another surface",
    "outline_not_round": "The outline is far from round",
    "yield_undecided": "A thinner stretch may be yield or corrosion",
    "size_not_standard": "The bar may have been a larger one",
    "cover_undecided": "A thicker stretch may be a cover",
    "cover_hides_corrosion": "A cover may hide the worst section",
    "weighed_loss_differs": "The scan and the scales disagree",
    "fit_misses": "The fitted bar does not suit the scan",
    "neck_hides_corrosion": "The neck hides the worst corrosion",
    "no_gripped_end": "No gripped end shows the original size",
    "load_misfit": "No simple pull explains the strain",
    "bare_end": "An end of what is seen has no intact steel",
    "fronts_unlike_steel": "Corrosion may hide the start of yield",
    "pit_or_dent": "The deepest pit may be a dent",
    "too_coarse_for_pits": "The points lie too far apart for pits",
    "pit_floor_unseen": "The floor of a pit was not seen",
    "zone_partly_hidden": "Part of a yield zone is hidden",
    "zone_on_islands": "Only small smooth areas show the yield",
    "front_hidden": "A yield front is hidden",
    "zone_past_the_hook": "A given yield zone ends past the bar",
    "zone_one_side_of_cut": "A yield zone reaches a cut from one side only",
    "gap_left_out": "A gap may hide the weakest section",
    "not_round_left_out": "Slices that are far from round are left out",
    "peak_in_gap": "The worst section has a bridged gap",
    "passes_apart": "Two passes of the scanner do not meet",
    "fork": "The bar forks",
    "axis_not_straight": "A straight axis cuts a bent bar",
    "hook_force_above_bound": "A weaker section limits the hook force",
    "strength_unusual": "A strength suggests another unit",
    "steel_curve_short": "The steel's curve ends early",
    "strain_from_travel": "The steel's strain is the crosshead's travel",
    "stress_may_be_true": "The tensile test may give true stress",
    "specimen_may_be_smaller": "The tensile specimen may be thinner than the bar",
    "test_columns_assumed": "The columns of the tensile test were assumed",
    "specimen_assumed": "The tensile specimen was taken to be the bar's size",
    "unit_unknown": "The file's unit is unknown",
    "extremes_misfit": "The blocks do not follow one Gumbel law",
    "trim_file_outdated": "The scan has changed since it was corrected",
    "columns_assumed": "The columns of the file were assumed",
    "rows_damaged": "Rows of the file are damaged",
    "lines_skipped": "Lines of the file were skipped",
    "point_count_differs": "The file states another number of points",
    "strips_ignored": "Part of the mesh was not read",
    "unit_overridden": "The file's unit was overridden",
    "unit_of_heights": "The file's unit is uncertain",
    "trim_file_applied": "Saved corrections were applied",
    "trim_file_ignored": "A trim file was not applied",
    "trim_file_overridden": "An option overrode a saved correction",
    "corrections_dropped": "Earlier corrections were dropped",
    "surface_marked": "Surface was marked in the review",
    "scan_gone": "The scan is no longer where it was",
    "seen_in_part": "One side is hidden, so the loss is a lower bound",
    "surface_invented": "Surface that software invented is left out",
    "covers_left_out": "What lies under a cover is left out",
    "severed": "Corrosion has cut the bar through",
    "pieces_in_line": "Two pieces in line may be one bar",
    "scanner_failed_check": "The scanner did not pass its check",
    "crossing_rods": "Rods that cross the bars were not measured",
    "rods_set_aside": "Short or thin rods were not measured",
    "noisy_scan": "The scan is noisy",
    "sparse_scan": "The points lie far apart",
    "ribs_coarsely_scanned": "The scan is coarse for its ribs",
    "few_angles": "The slices have few corners",
    "peak_at_end": "The peak corrosion lies at a cut end",
    "several_hooks": "The bar has more than one hook",
    "side_never_intact": "One side is corroded all along",
    "rough_intact_surface": "Rough steel is taken as blasted",
    "corroded_before": "The earlier scan was corroded already",
    "mass_mismatch": "The scanned mass differs from the weighed one",
    "size_from_outside": "The loss rests on a size that was given",
    "yield_unseen": "Yield cannot be seen without intact surface",
    "strain_from_load": "Under corrosion, the strain follows from the load",
    "even_loss": "A smooth band all round counts as corrosion",
    "load_unknown": "The greatest force is unknown",
    "surface_not_found": "The scan does not show the surface that was given",
    "wholly_yielded": "All of the scan is taken as yielded",
    "thin_outside_zones": "The bar is thin outside the given zones",
    "zone_outside_bar": "A given zone lies outside the bar",
    "yield_outside_scan": "The hook force needs yield outside the scan",
    "no_yield_zone": "With no yield zone, the hook force is unknown",
    "yield_beyond_hook": "The bar yielded only beyond its hook's start",
    "no_hook": "The scans show no hook",
    "bond_alone_anchors": "Bond alone anchors the bar",
    "below_yield_force": "The bar's force is below its yield force",
    "front_not_scanned": "The section at the yield front was not scanned",
    "formula_out_of_range": "A formula is used outside its range",
    "formula_for_other_surface": "A formula is meant for another kind of bar",
    "hook_not_standard": "The hook is no standard one",
    "material_incomplete": "The steel is not fully given",
    "steel_curve_odd": "The steel's curve is unusual",
    "steel_curve_corrected": "The steel's curve was corrected",
    "concrete_converted": "One strength of the concrete follows from the other",
    "ductility_collapsed": "Ductility has collapsed, or may have",
    "gauge_beyond_scan": "The gauge is longer than the scan",
    "too_few_blocks": "The samples are too few for the worst section in the member",
    "crack_outside_zones": "The crack lies in no yield zone",
    "zone_runs_off_scan": "The yield zone runs off the scan",
    "table_overrides_scan": "A value of the table replaces the scan's",
    "table_value_missing": "The table lacks a value",
    "table_remark": "Part of the table was not read",
    "circle_assumed": "A round section was assumed",
    "load_beyond_failure": "The load is beyond failure",
    "size_effect_not_fitted": "The size effect cannot be fitted",
}


@dataclass(frozen=True)
class Cause:
    code: str
    text: str
    bars: str  # their names
    messages: list[tuple[str, str]]  # each distinct one, after the names of its bars


def by_cause(bars: Sequence[tuple[str, Sequence[Notice]]], severity: str) -> list[Cause]:
    """From each bar's name and notices. The cause with the most bars comes first."""
    everyone, found = [name for name, _ in bars], dict[str, dict[str, list[str]]]()
    for name, notices in bars:
        for each in notices:
            if each.severity == severity and each.code not in BASIS:
                found.setdefault(each.code, {}).setdefault(each.message, []).append(name)
    names = {code: {name for own in messages.values() for name in own} for code, messages in found.items()}
    return [
        Cause(
            code=code,
            text=CAUSES.get(code, "Other remarks"),
            bars=bars_named([name for name in everyone if name in names[code]], everyone),
            messages=[(bars_named(own, everyone), message) for message, own in found[code].items()],
        )
        for code in sorted(found, key=lambda code: -len(names[code]))
    ]


def basis_of(notices: Iterable[Notice]) -> list[str]:
    """What the method assumes for these bars, each sentence once."""
    codes = {each.code for each in notices}
    return [text for code, text in BASIS.items() if code in codes]


def bars_named(names: Sequence[str], among: Sequence[str]) -> str:
    """By those that are left out, if they are few."""
    others = [name for name in among if name not in names]
    if len(among) > 1 and len(others) <= len(among) // 4:
        return f"All but {in_a_list(others)}" if others else "All bars"
    return ", ".join(dict.fromkeys(names))


def in_a_list(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *first, last = [*words] or [""]
    return f"{', '.join(first)} and {last}" if first else last
