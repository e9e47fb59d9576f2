import json
from pathlib import Path

import pytest
from scipy import stats

from tests.commands import ROOT, call, rows_of

DATA = Path(__file__).parent / "data"
PSI = 0.00689475729  # NIST SP 811
# The table rounds to 0.1 kN, and the thesis varies the diameter a little from bar to bar.
TOLERANCES = {"hook_force_kN": 0.1, "marques_jirsa_kN": 0.2, "bbk04_kN": 0.05}


@pytest.mark.parametrize(
    "arguments",
    [(ROOT / "examples/gullspang.csv",), (DATA / "gullspang_bars.csv", "--fy", 252, "--fc", 45.55, "--bond-stress", 1)],
)
def test_gullspang_gives_table_4_2(arguments, tmp_path, capsys):
    assert call("campaign", *arguments, "--out", tmp_path, "--no-report") == 0
    found, printed = rows_of(tmp_path / "campaign.csv"), rows_of(DATA / "gullspang_bars.csv")
    assert [(row["beam"], row["bar"]) for row in found] == [(row["beam"], row["bar"]) for row in printed]
    assert len(found) == 22
    for column, tolerance in TOLERANCES.items():
        assert [float(r[column]) for r in found] == pytest.approx([float(r[column]) for r in printed], abs=tolerance)
    assert "BBK 04: 82.8 %" in capsys.readouterr().out


def test_gullspang_statistics():
    import rebarscan

    campaign = rebarscan.analyze_campaign(ROOT / "examples/gullspang.csv")
    means = {row["quantity"]: row["mean"] for row in campaign.means if row["casting"] == "all"}
    assert (means["bbk04_ratio"], means["marques_jirsa_ratio"]) == pytest.approx((0.828, 0.628), abs=0.001)
    assert len(campaign.correlations) == 5
    for row in campaign.correlations:
        expected = stats.pearsonr(*([bar[row[key]] for bar in campaign.bars] for key in ("quantity", "against")))
        assert (row["r"], row["p"]) == pytest.approx(tuple(expected))


def test_hsu_pullout_tests(tmp_path):
    assert call("pullout", DATA / "hsu_pullout.csv", "--out", tmp_path, "--no-report") == 0
    found, printed = rows_of(tmp_path / "pullout.csv"), rows_of(DATA / "hsu_pullout.csv")
    assert len(found) == 12
    for ours, his in zip(found, printed, strict=True):  # slide-rule precision
        assert float(ours["bond_stress_MPa"]) / PSI == pytest.approx(float(his["bond_stress_psi"]), rel=0.002)
        assert float(ours["hsu_coefficient"]) == pytest.approx(float(his["bond_coefficient"]), rel=0.01)


def test_bazant_and_sener_size_effect(tmp_path):
    """Their own fit is in a figure only, so the regression is repeated here in their units with SciPy."""
    table = ROOT / "examples/bazant_sener.csv"
    size, weakness = [], []
    for row in rows_of(table):
        d, length, cube, grain, fc, load = map(float, list(row.values())[1:])
        strength = (1.22 + 3.23 * (cube - d) / 2 / d + 53 * d / length) * fc**0.5
        size.append(d / grain)
        weakness.append((strength * 3.14159265 * d * length / load) ** 2)
    line = stats.linregress(size, weakness)
    assert call("pullout", table, "--out", tmp_path) == 0
    found = json.loads((tmp_path / "pullout.json").read_bytes())
    fit = found["k1"], found["lambda0"], found["correlation"]
    assert fit == pytest.approx((line.intercept**-0.5, line.intercept / line.slope, line.rvalue))
    assert fit == pytest.approx((1.422, 0.524, 0.840), abs=0.0005)
