"""The symbols and words by which tables name a quantity. The earlier in its line, the more it is preferred."""

SYNONYMS = {
    stem: names.split()
    for stem, names in {
        "fy": "fym fsy fyk yield_strength steel_yield_strength yield_stress yield_point proof_strength proof_stress "
        "re reh rel rp02 σy sigma_y",
        "fy_std": "fy_sd fy_stdev fy_standard_deviation std_fy sd_fy yield_strength_std",
        "fu": "fum fsu fuk ftk rm steel_tensile_strength tensile_strength ultimate_strength ultimate_stress "
        "ultimate_tensile_strength uts σu sigma_u",
        "agt": "εu εsu εuk eps_u epsilon_u uniform_elongation elongation_at_maximum_force ultimate_strain",
        "fc": "concrete_strength fcm fc_cyl fck cylinder_strength compressive_strength concrete_compressive_strength "
        "concrete_cylinder_strength",
        "fcm": "mean_concrete_strength mean_compressive_strength mean_cylinder_strength fc_mean",
        "fck": "characteristic_concrete_strength characteristic_compressive_strength characteristic_cylinder_strength",
        "bond_stress": "τ tau τb tau_b τuy tau_uy assumed_bond_stress bond bond_strength",
        "diameter": "bar_diameter db nominal_diameter dia diam ø φ phi",
        "nominal_area": "an bar_area uncorroded_area",
        "nominal_perimeter": "pn",
        "mean_area": "a_mean a_avg average_area",
        "min_area": "a_min minimum_area least_area",
        "mean_corrosion": "c_mean c_avg average_corrosion mean_corrosion_level average_corrosion_level",
        "peak_corrosion": "c_peak c_max max_corrosion maximum_corrosion peak_corrosion_level",
        "unyielded_length": "luy",
        "yielded_length": "ly",
        "load": "peak_load max_load p_max f_max maximum_load ultimate_load failure_load",
        "embedment": "embedment_length embedded_length bonded_length ld lb",
        "cover": "clear_cover concrete_cover",
        "aggregate": "aggregate_size max_aggregate_size da",
    }.items()
}
# Like one of those but another quantity, so that passing over it in silence would mislead.
LOOK_ALIKES = {
    name: kind
    for kind, names in {
        "a design strength": "fyd fcd",
        "a cube strength": "fcu fc_cube fck_cube fcm_cube cube_strength",
        "the name of a grade": "steel_grade concrete_grade concrete_class",
    }.items()
    for name in names.split()
}

# In English, German and Swedish. A row whose name holds one of the first, or only the second, sums up other rows.
MEANS = {
    "mean", "means", "average", "averages", "avg", "total", "totals", "mittelwert", "durchschnitt", "summe",
    "medelvärde", "summa",
}  # fmt: skip
STATISTICS = {
    "max", "maximum", "maxima", "min", "minimum", "minima", "sum", "median", "std", "stdev", "stddev", "sd", "dev",
    "standard", "deviation", "variance", "var", "cov", "cv", "coefficient", "coeff", "of", "variation", "range",
    "count", "value", "values", "all", "ave", "mittel", "medel", "stdabw", "standardabweichung", "standardavvikelse",
    "variationskoeffizient", "anzahl", "antal", "percent",
}  # fmt: skip
