import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

import rebarscan
from rebarscan._numerics.statistics import Sample, chance_of_difference, fit_line
from tests.commands import call, rows_of

LOSSES = {"dry": (1, 2, 3), "wet & $alt_%": (4, 6, 8, 10)}
NAMES = (r"[a]\b", "B_2 #1", "~^{x}", "Ø16 α", "=1+1", "$6$", "<7>")


@pytest.fixture
def table(tmp_path):
    bars = zip(NAMES, ((group, loss) for group, losses in LOSSES.items() for loss in losses), strict=True)
    rows = [f"{name};{group};0,{loss:02};200;{loss};{2 * loss};100;{loss}" for name, (group, loss) in bars]
    heading = "bar;Exposure;Crack width (mm);nominal_area_mm2;mean_corrosion_percent;peak_corrosion_percent"
    (path := tmp_path / "bars.csv").write_text(
        "\n".join([f"{heading};unyielded_length_mm;front_corrosion_percent", *rows]), "utf-8"
    )
    return path


def run(table, *options):
    return call("campaign", table, "--out", table.parent / "out", "--fy", 250, "--fc", 40, "--bond-stress", 2, *options)


def test_each_group_has_its_count_mean_and_scatter(table):
    assert run(table, "--group-by", "exposure") == 0
    dry, wet = rows_of(table.parent / "out/groups.csv")
    assert [(row["Exposure"], row["bars"], row["mean_corrosion_percent"]) for row in (dry, wet)] == [
        ("dry", "3", "2"),
        ("wet & $alt_%", "4", "7"),
    ]
    assert (dry["mean_corrosion_std_percent"], dry["Crack width (mm)"]) == ("1", "0.02")
    assert rebarscan.analyze_campaign(table).groups("Exposure")[1]["peak_corrosion_percent"] == pytest.approx(14)


def test_ratios_lead_with_the_corroded_bar_and_the_released_ones_keep_their_meaning(table):
    bar = rebarscan.analyze_campaign(table, fy_MPa=250, fc_MPa=40, bond_stress_MPa=2).bars[-1]
    bond = 2 * 100 * np.sqrt(4 * np.pi * 200) / 1000
    assert bar["anchored_bbk04_ratio"] * bar["bbk04_kN"] == pytest.approx(45 - bond)
    assert bar["bbk04_ratio"] * bar["bbk04_kN"] == pytest.approx(50 - bond)


def test_results_are_fitted_against_a_users_own_column(table):
    assert (
        run(table, "--against", "crack width (mm)", "--against", "Exposure", "--figures", "svg", "--figures", "pdf")
        == 0
    )
    page = (table.parent / "out/report.html").read_text("utf-8")
    assert re.search(r"Peak corrosion. Slope 200(\.0+)?( ± 0.0001)? % per mm", page)
    figure = table.parent / "out/figures/mean_corrosion_percent_against_Crack_width_mm"
    assert ">$6$</text>" in figure.with_suffix(".svg").read_text("utf-8")
    assert b"/Type3" not in (content := figure.with_suffix(".pdf").read_bytes())
    assert b"/FontFile2" in content


@pytest.mark.parametrize("flag", ["--group-by", "--against", "--columns"])
def test_a_wrong_column_gets_an_error_that_lists_the_columns(table, flag, capsys):
    assert run(table, flag, "colour") == 2
    assert re.search("no column is named 'colour'.*Exposure.*hook_force_kN", capsys.readouterr().err, re.DOTALL)


def test_the_table_for_a_paper_keeps_text_as_text(table):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("LaTeX or pdftotext is missing")
    assert (
        run(
            table,
            "--table",
            "tex",
            "--table",
            "csv",
            "--group-by",
            "Exposure",
            "--columns",
            "Exposure,mean_corrosion_percent",
        )
        == 0
    )
    out = table.parent / "out"
    assert list(rows_of(out / "table.csv")[0]) == ["bar", "Exposure", "mean_corrosion_percent"]
    body = r"\begin{document}\input{table}\input{groups}\end{document}"
    (out / "paper.tex").write_text(r"\documentclass{article}\usepackage{booktabs}" + body)
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=out, check=True, capture_output=True, timeout=100)
    text = subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=out, text=True)
    assert [
        each for each in ("[a]", "#1", "{x}", "Ø16 α", "=1+1", "<7>", "wet &", "7.0 ± 2.6") if each not in text
    ] == []


def test_the_statistics_agree_with_scipy():
    x, y = np.random.default_rng(1).normal(size=(2, 9))
    line, theirs = fit_line(list(zip(x, x + y, strict=True))), stats.linregress(x, x + y)
    assert (line.slope, line.r, line.p) == pytest.approx((theirs.slope, theirs.rvalue, theirs.pvalue))
    assert line.slope_interval == pytest.approx(stats.t.ppf(0.975, 7) * theirs.stderr)
    assert line.at(np.array(0))[1] == pytest.approx(stats.t.ppf(0.975, 7) * theirs.intercept_stderr)
    assert chance_of_difference([Sample.of(x), Sample.of(3 * y[:5])]) == pytest.approx(
        stats.ttest_ind(x, 3 * y[:5], equal_var=False).pvalue
    )
    assert fit_line(list(zip(x[:4], y[:4], strict=True))) is None
