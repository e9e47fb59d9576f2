"""The files of `rebarscan pullout`, for one bar or for a series of tests."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from rebarscan.notices import Notice, sentences
from rebarscan.report.outputs import Outputs
from rebarscan.report.tables import csv_bytes, json_bytes

if TYPE_CHECKING:
    from rebarscan.pullout.series import Series

LABELS = {
    "diameter_mm": ("Diameter", "mm"),
    "perimeter_mm": ("Perimeter", "mm"),
    "mean_area_mm2": ("Mean area", "mm²"),
    "min_area_mm2": ("Least area", "mm²"),
    "length_mm": ("Bonded length", "mm"),
    "bond_stress_MPa": ("Bond stress", "MPa"),
    "stiffness_kN": ("Axial stiffness K", "kN"),
    "pullout_capacity_kN": ("Pull-out capacity", "kN"),
    "yield_force_kN": ("Yield force", "kN"),
    "anchorage_length_mm": ("Anchorage length", "mm"),
    "slip_at_yield_mm": ("Slip at yield, if anchored", "mm"),
    "failure_mode": ("Failure mode", ""),
    "slip_at_failure_mm": ("Slip at failure", "mm"),
    "slip_at_load_mm": ("Slip at the given load", "mm"),
    "hsu_design_MPa": ("Hsu's design bond, deformed wire", "MPa"),
    "orangun_MPa": ("Orangun, Jirsa and Breen, deformed bar", "MPa"),
    "size_effect_MPa": ("The same with size effect", "MPa"),
    "k1": ("Size effect k1", ""),
    "lambda0": ("Size effect lambda0", ""),
    "correlation": ("Correlation r of its regression", ""),
}


def labelled(found: dict[str, Any]) -> list[tuple[str, str, str]]:
    """Label, value and unit of each figure."""
    shown = {key: f"{value:.5g}" if isinstance(value, float) else str(value) for key, value in found.items()}
    return [(label, shown[key], unit) for key, (label, unit) in LABELS.items() if key in shown]


def case_files(
    found: dict[str, Any], notices: list[Notice], inputs: dict[str, Any], outputs: Outputs
) -> dict[str, bytes]:
    drawings = {}
    if "size_effect_MPa" in found:
        drawings["size_effect"] = {key: found[key] for key in ("relative_size", "relative_strength", "k1", "lambda0")}
    if "bond_stress_MPa" in found and (length := found.get("length_mm", found.get("anchorage_length_mm"))):
        drawings["load_against_slip"] = {
            "bond_stress": found["bond_stress_MPa"],
            "perimeter": found["perimeter_mm"],
            "stiffness": 1000 * found["stiffness_kN"],
            "length": length,
            "yield_force": 1000 * found["yield_force_kN"] if "yield_force_kN" in found else None,
        }
    page = {"rows": labelled(found), "tests": [], "refusals": [], "notices": notices, "inputs": [inputs]}
    return {"pullout.json": json_bytes({"schema": 1} | found | _stored(notices))} | _pictured(drawings, page, outputs)


def series_files(series: Series, table: str, outputs: Outputs) -> dict[str, bytes]:
    fit, drawings = series.fit._asdict() if series.fit else {}, {}
    if series.fit:
        sized = [test for test in series.tests if test["size_effect_MPa"]]
        tested = {key: [test[key] for test in sized] for key in ("relative_size", "relative_strength")}
        drawings["size_effect"] = tested | {"k1": fit["k1"], "lambda0": fit["lambda0"]}
    remarks = {"tests": series.tests, "refusals": series.refusals} | _stored(series.notices)
    files = {"pullout.csv": csv_bytes(series.tests), "pullout.json": json_bytes({"schema": 1} | fit | remarks)}
    inputs = [{"file": table, "fc_MPa": test["concrete_strength_MPa"]} for test in series.tests]
    return files | _pictured(
        drawings, remarks | {"inputs": inputs, "rows": labelled(fit), "notices": series.notices}, outputs
    )


def _stored(notices: list[Notice]) -> dict[str, Any]:
    return {"warnings": sentences(notices), "notices": [asdict(each) for each in notices]}


def _pictured(drawings: dict[str, Any], page: dict[str, Any], outputs: Outputs) -> dict[str, bytes]:
    if not (outputs.report or outputs.figures):
        return {}
    from rebarscan import plots
    from rebarscan.report.figures import figure_files
    from rebarscan.report.svg import address
    from rebarscan.templates import render

    plotted = {name: partial(getattr(plots, name), **given) for name, given in drawings.items()}
    files = figure_files(plotted, outputs.figures) if outputs.figures else {}
    if outputs.report:
        pictures = dict(zip(plotted, map(address, figure_files(plotted, ["svg"]).values()), strict=True))
        files["pullout.html"] = render("pullout.html", pictures=pictures, **page)
    return files
