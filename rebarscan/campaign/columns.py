"""What a campaign table may hold, and what `campaign.csv` does. `docs/campaign.md` describes each column."""

from rebarscan.reading.tables.headings import Column
from rebarscan.settings import RANGES
from rebarscan.summary import CAPACITY_COLUMNS, LOAD_COLUMNS, LOSS_COLUMNS, SITE_COLUMNS
from rebarscan.summary import COLUMNS as SUMMARY_COLUMNS

MOST_SEGMENTS = 4
_LENGTH, _FORCE, _PERCENT = (0, 100_000), (0, 100_000), (0, 99)

INPUTS = (
    Column("beam"),
    Column("bar"),
    Column("casting", aliases=("casting_position",)),
    Column("scans", aliases=("scan",)),
    *(Column(f"scan_{n}", aliases=(f"scan{n}", f"scan_{n}of2")) for n in range(1, MOST_SEGMENTS + 1)),
    Column("reference"),
    Column("before", aliases=("before_scan", "scan_before")),
    Column("weighed_mass", "g", RANGES["weighed_mass_g"]),
    Column("original_mass", "g", RANGES["original_mass_g"], is_carried=True),
    Column("mass_per_length", "kg_m", RANGES["mass_per_length_kg_m"], is_carried=True),
    Column("batch", is_carried=True),
    Column("units"),
    Column("crack", "mm", (-100_000, 100_000), ("crack_station", "crack_position")),
    Column("diameter", "mm", RANGES["diameter_mm"]),
    Column("nominal_area", "mm2", RANGES["nominal_area_mm2"]),
    Column("nominal_perimeter", "mm", (3, 1000)),
    Column("mean_area", "mm2", RANGES["nominal_area_mm2"]),
    Column("min_area", "mm2", (0.01, RANGES["nominal_area_mm2"][1])),
    Column("mean_corrosion", "percent", _PERCENT),
    Column("peak_corrosion", "percent", _PERCENT),
    Column("deepest_pit", "mm", (0, 200)),
    Column("unyielded_length", "mm", _LENGTH),
    Column("yielded_length", "mm", _LENGTH, ("yield_length", "yield_penetration")),
    *(Column(stem, "MPa", RANGES[f"{stem}_MPa"]) for stem in ("fy", "fy_std", "fc", "fcm", "fck", "bond_stress")),
    Column("fu", "MPa", RANGES["fu_MPa"]),
    Column("agt", "percent", RANGES["agt_percent"]),
    Column("steel_curve"),
    Column("test_area", "mm2", RANGES["test_area_mm2"]),
    Column("test_gauge", "mm", RANGES["test_gauge_mm"]),
    Column("test_stress"),
    Column("test_strain"),
    Column("test_values"),
    Column("gauge", "mm", RANGES["gauge_mm"], ("gauge_length",)),
    Column("bar_surface"),
    Column("loaded"),
    Column("hook_radius", "mm", (1, 2000)),
    Column("front_corrosion", "percent", _PERCENT),
    Column("bar_force", "kN", _FORCE),
    Column("load", "kN", _FORCE, ("max_load", "peak_load")),
    Column("span", "mm", (10, 100_000)),
    Column("depth", "mm", (10, 10_000), ("effective_depth",)),
    Column("tension_bars", "", (1, 200)),
)

OUTPUTS = (
    "beam", "bar", "casting", "diameter_mm", "nominal_area_mm2", "nominal_perimeter_mm", "mean_area_mm2",
    "min_area_mm2", "mean_corrosion_percent", "mean_corrosion_uncertainty_percent", "peak_corrosion_percent",
    "peak_corrosion_uncertainty_percent", "corrosion_is_lower_bound", "unyielded_length_mm", "yielded_length_mm",
    "fy_MPa", "fy_std_MPa", "fc_MPa", "bond_stress_MPa", "yield_force_kN", "bar_force_kN", "yielded_bond_stress_MPa",
    "hook_force_kN", "hook_force_uncertainty_kN", "marques_jirsa_kN", "marques_jirsa_capped_kN", "bbk04_kN",
    "sperry_kN", "marques_jirsa_ratio", "bbk04_ratio", "marques_jirsa_crossing_MPa", "bbk04_crossing_MPa",
    "model_code_bond_MPa", "hook_force_model_code_kN", "hook_angle_deg", "standard_hook", "report", "warnings",
    "doubted_figures", "notice_codes", "scanned_mass_g", "mass_lost_g", "mass_difference_percent",
    "front_area_mm2", "corroded_hook_force_kN", "corroded_hook_force_uncertainty_kN", "hook_force_bound_kN",
    "bar_surface", "hook_radius_mm", "standard_hook_under", "sperry_embedded_kN", "fu_MPa", "agt_percent",
    "residual_yield_force_kN", *CAPACITY_COLUMNS, "loaded", *LOSS_COLUMNS, *LOAD_COLUMNS, "peak_to_bar_force_ratio",
    "fcm_MPa", "fck_MPa", "deepest_pit_mm", "residual_yield_force_uncertainty_kN", "anchored_force_kN",
    "anchored_force_uncertainty_kN", "anchored_marques_jirsa_ratio", "anchored_bbk04_ratio", "checked_on",
    "review_comment", *SITE_COLUMNS, "original_size_source", "covered_length_mm", "weighed_lost_percent",
    "weighed_lost_uncertainty_percent", "severed",
)  # fmt: skip
# The rest of `summary.csv`. A table's own column of such a name comes first, as it may mean something else.
FROM_SCANS = tuple(column for column in SUMMARY_COLUMNS if column not in OUTPUTS)
