"""Files as users have stored them must open whole in every later version."""

import json
import tomllib

import numpy as np
import pytest
from matplotlib.figure import Figure

import rebarscan
from rebarscan import plots
from rebarscan.campaign.columns import INPUTS
from rebarscan.pullout.case import Section
from rebarscan.reading.tables.sheets import read_sheets
from rebarscan.reading.tables.table import parse_table
from rebarscan.reading.trim_file import parse_trim
from rebarscan.summary import summary_row
from tests.commands import ROOT, result_of, rows_of

STORED = ROOT / "tests/stored"


def test_a_result_opens_and_its_keys_live_on(hooked_result):
    stored, current = json.loads((STORED / "result-1.json").read_bytes()), hooked_result.to_dict()
    assert Section.from_result(STORED / "result-1.json").perimeter == stored["nominal"]["perimeter_mm"]
    assert summary_row(stored, "")["hook_force_kN"] == stored["anchorage"]["hook_force_kN"]
    for key, part in stored.items():
        old, new = (part[0], current[key][0]) if isinstance(part, list) else (part, current[key])
        assert not isinstance(old, dict) or old.keys() <= new.keys(), key


@pytest.mark.parametrize("schema", [1, 2, 4, 5, 6])
def test_a_trim_file_opens_whole(schema):
    data = (STORED / f"trim-{schema}.toml").read_bytes()
    read = {key: np.asarray(value).tolist() for key, value in parse_trim(data).items()}
    assert read | {"schema": schema} == tomllib.loads(data.decode())


def test_a_result_with_its_geometry_opens_whole():
    loaded = rebarscan.load(folder := STORED / "results-2/stub")
    assert loaded.to_dict() == result_of(folder)
    assert loaded.pits[0].depth_mm == result_of(folder)["pits"][0]["depth_mm"]
    assert f"{loaded.nominal.area_mm2:.1f}" in loaded._repr_html_()
    for plot in (plots.area, plots.plastic_strain, plots.depth_map, plots.section, plots.tension):
        assert plot(loaded, Figure().add_subplot()).has_data()


def test_a_campaign_table_opens_whole():
    (row,) = parse_table(read_sheets(STORED / "campaign-1.csv"), INPUTS, "bar").rows
    (written,) = rows_of(STORED / "campaign-1.csv")
    assert {key: value if isinstance(value, str) else f"{value:g}" for key, value in row.values.items()} == written
