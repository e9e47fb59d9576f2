"""A series of pull-out tests: bond stress by Hsu, strength by Orangun, Jirsa and Breen, and the size effect."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rebarscan import mechanics
from rebarscan.errors import RebarScanError, collecting_range_warnings, naming
from rebarscan.notices import Notice, notice
from rebarscan.reading.tables.headings import Column
from rebarscan.reading.tables.sheets import read_sheets
from rebarscan.reading.tables.table import Row, parse_table, surface_of
from rebarscan.settings import RANGES

_SIZE = (0.1, 100_000)
INPUTS = (
    Column("specimen"),
    Column("bar_diameter", "mm", RANGES["diameter_mm"], ("diameter",)),
    Column("bar_area", "mm2", RANGES["nominal_area_mm2"], ("area",)),
    Column("embedment", "mm", _SIZE, ("length", "bond_length")),
    Column("peak_load", "kN", (1e-4, 100_000), ("load", "max_load")),
    Column("concrete_strength", "MPa", RANGES["fc_MPa"], ("fc",)),
    Column("cover", "mm", _SIZE),
    Column("cube_side", "mm", _SIZE),
    Column("aggregate", "mm", (0.05, 300)),
    Column("bar_surface"),
)


@dataclass(frozen=True)
class Series:
    tests: list[dict[str, Any]]
    fit: mechanics.SizeEffectFit | None
    refusals: list[str]
    notices: list[Notice]


def evaluate_series(path: Path, defaults: dict[str, Any]) -> Series:
    """`defaults` serve the rows that leave a column empty."""
    with naming(path):
        table = parse_table(read_sheets(path), INPUTS, "peak_load_kN")
    tests, refusals, notices, fit = [], [], [notice("table_remark", note) for note in table.notes], None
    notices += [notice("columns_used", line) for line in table.usage]
    with collecting_range_warnings(notices):
        for row in table.rows:
            try:
                tests.append(_test(row, defaults | row.values))
            except RebarScanError as error:
                refusals.append(f"{path}: {row.place}: {row.spelled(error)}")
    if sized := [test for test in tests if test["relative_strength"] and test["relative_size"]]:
        strength, size = ([test[key] for test in sized] for key in ("relative_strength", "relative_size"))
        try:
            fit = mechanics.fit_size_effect(strength, 1, size, 1)
        except RebarScanError as error:
            notices.append(notice("size_effect_not_fitted", f"No size effect was fitted: {error}."))
    for test in sized if fit else ():
        sizes = test["orangun_MPa"], test["bar_diameter_mm"], test["aggregate_mm"]
        test["size_effect_MPa"] = fit and mechanics.size_effect_bond_strength(*sizes, fit.k1, fit.lambda0)
    return Series(tests, fit, refusals, notices)


def _test(row: Row, given: dict[str, Any]) -> dict[str, Any]:
    needed = ("bar_diameter_mm", "embedment_mm", "peak_load_kN")
    if faults := row.faults or [f"column {name}: is empty" for name in needed if name not in given]:
        raise RebarScanError("; ".join(faults))
    diameter, embedment, load = (given[name] for name in needed)
    fc, aggregate = given.get("concrete_strength_MPa"), given.get("aggregate_mm")
    cover = given.get("cover_mm", (given["cube_side_mm"] - diameter) / 2 if "cube_side_mm" in given else None)
    surface = "plain" if surface_of(given) in ("plain", "twisted") else "ribbed"
    steel = 1000 * load / given.get("bar_area_mm2", math.pi * diameter**2 / 4)
    bond = mechanics.hsu_bond_stress(steel, embedment, diameter)
    orangun = (
        mechanics.orangun_bond_strength(fc, cover, diameter, embedment, surface) if fc and cover is not None else None
    )
    test = {column.name: given.get(column.name) for column in INPUTS} | {
        "specimen": given.get("specimen", row.place),
        "cover_mm": cover,
        "steel_stress_MPa": steel,
        "bond_stress_MPa": bond,
        "hsu_coefficient": fc and mechanics.hsu_bond_coefficient(bond, fc),
        "hsu_design_MPa": fc and mechanics.hsu_design_bond_stress(fc, embedment, diameter, surface),
        "orangun_MPa": orangun,
        "relative_size": aggregate and diameter / aggregate,
        "relative_strength": orangun and bond / orangun,
        "size_effect_MPa": None,
    }
    return test | {name: value for name, value in row.others.items() if name not in test}
