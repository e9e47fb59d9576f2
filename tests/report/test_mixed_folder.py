"""A figure keeps its bound, its doubt and its meaning on every page. The bars are simulated."""

import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

import pytest

from rebarscan.causes import BASIS, CAUSES
from rebarscan.notices import KINDS
from rebarscan.quantities import AT_LEAST, AT_MOST, Figure, Ranking
from tests.commands import call, result_of, rows_of

BARS = {
    "hooked": "--hook 180 --length 170 --overload 1.2 --loss 3",
    "covered": "--length 130 --loss 4 --covered label:40:70",
    "exposed": "--length 170 --loss 8 --cover 80 --exposed 170 --concrete 0",
    "broken": "--length 200 --loss 3 --broken 8",
    "stirrup": "--diameter 10 --length 110 --corners 3 --loss 4",
    "heavy": "--length 130 --loss 7",
    "light": "--length 130 --loss 2",
    "sound": "--length 130 --loss 0.5 --cover 20",
}
ODD_NAME = "ϕ10 ≈ 3/8″ Балка 中文 x₁ <&>\x01"
STEEL = ("--fy", 500, "--fu", 600, "--agt", 8, "--bond-stress", 2, "--fc", 40, "--jobs", 1)
TABLE = f"""bar;scans;exposure;crack width (mm)
hooked;hooked.asc;Sheltered;0,1
covered;covered.asc;sheltered;<0,05
exposed;exposed.asc;splash;0,3 mm
broken;broken.asc;splash;n/a
{ODD_NAME};stirrup.asc;rain;0,4
heavy;heavy.asc;splash;0,09 cm
light;light.asc;sheltered;0,15
"""
CUT_OFF = "[...document.querySelectorAll('.scrolls, table')].filter((box) => box.scrollWidth > box.clientWidth + 1 || box.getBoundingClientRect().right > innerWidth).map((box) => box.innerText.slice(0, 60))"  # noqa: E501


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the results of `analyze` in results/, those of `campaign` in campaign/, and what each printed."""
    folder = tmp_path_factory.mktemp("mixed")
    for seed, (name, options) in enumerate(BARS.items(), 1):
        unloaded = [] if name in ("hooked", "broken") else ["--yield-zone", "none"]
        common = ("--corrosion", "spreading", "--pits", 0, "--spacing", 0.4, "--seed", seed, *unloaded)
        assert call("simulate", folder / f"{name}.asc", *common, *options.split()) == 0
    (folder / "bars.csv").write_text(TABLE, "utf-8")
    questions = ("--group-by", "exposure", "--against", "crack width", "--table", "tex")
    for name, command in {
        "results": ("analyze", *(folder / f"{name}.asc" for name in BARS), "--member-length", 6000),
        "campaign": ("campaign", folder / "bars.csv", *questions),
    }.items():
        with redirect_stderr(told := StringIO()), redirect_stdout(StringIO()):
            assert call(*command, "--out", folder / name, *STEEL) == 0
        (folder / f"{name}.log").write_text(told.getvalue(), "utf-8")
    return folder


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True, viewport={"width": 1280, "height": 900}) as context:
        yield context.new_page()


def text_of(page, path, part="main"):
    page.goto(path.as_uri())
    return " ".join(page.locator(part).first.inner_text().split())


def test_a_mean_that_holds_a_bound_is_a_bound_and_a_bound_is_not_ranked_least():
    low, middle, high = Figure(2, bound=AT_LEAST), Figure(3, is_doubted=True), Figure(7)
    assert Figure.mean([low, middle, high]) == Figure(4, bound=AT_LEAST, is_doubted=True)
    assert Figure.mean([low, Figure(4, bound=AT_MOST)]) == Figure(3, is_doubted=True)
    assert Ranking.of(zip("abc", (low, middle, high), strict=True)) == Ranking(("b", middle), ("c", high), [("a", low)])


def test_an_exposed_bar_keeps_its_at_least_in_sentences_and_means(folder, page):
    for path in ("results/index.html", "campaign/report.html"):
        lead = text_of(page, folder / path, ".lead")
        assert re.search(r"Only a bound is known for [^.]*exposed, at least", lead), lead
        assert "The most corroded bar is heavy" in lead
        assert re.search(r"The lowest ultimate force is [\d.]+ kN", lead)
    splash = next(row for row in rows_of(folder / "campaign/groups.csv") if row["exposure"] == "splash")
    assert "mean_corrosion_percent" in splash["lower_bounds"].split()
    assert "≥" in page.inner_text("#groups tr:has-text('splash')")


def test_a_column_has_one_value_in_a_folder_and_in_a_campaign(folder):
    in_folder = {row["name"]: row for row in rows_of(folder / "results/summary.csv")}
    for row in rows_of(folder / "campaign/campaign.csv")[:4]:
        own = in_folder[row["bar"]]
        for column in ("residual_yield_force_kN", "ultimate_force_kN", "anchored_force_kN", "mean_corrosion_percent"):
            assert float(row[column] or "nan") == pytest.approx(float(own[column] or "nan"), rel=1e-3, nan_ok=True)
    result = result_of(folder / "results/heavy")
    assert result["capacity"]["yield_force_kN"] == pytest.approx(result["weakest"]["residual_yield_force_kN"])
    assert result["weakest"]["loss_uncertainty_percent"] == result["corrosion"]["peak_uncertainty_percent"]


def test_a_broken_specimen_broke_where_it_did_and_carries_nothing(folder):
    result = result_of(folder / "results/broken")
    assert result["capacity"]["break_station_mm"] == result["fracture"]["station_mm"]
    assert result["weakest"]["residual_yield_force_kN"] is None
    assert result["corrosion"]["length_mm"] > 0.75 * result["length_mm"]


def test_a_comparison_reads_units_and_names_the_bars_that_it_leaves_out(folder, page):
    left_out = "leave out these bars: covered ('<0,05'), broken ('n/a')."
    assert left_out in (folder / "campaign.log").read_text("utf-8")
    assert left_out in text_of(page, folder / "campaign/report.html")
    assert ", 5 bars" in page.inner_text("main")
    groups = rows_of(folder / "campaign/groups.csv")
    assert [(row["exposure"].lower(), row["bars"]) for row in groups] == [
        ("rain", "1"),
        ("sheltered", "3"),
        ("splash", "3"),
    ]
    assert "p" in page.inner_text("#groups tfoot")


def test_the_terminal_gives_each_cause_once_and_verbose_gives_the_rest(folder, capsys):
    lines = (folder / "results.log").read_text("utf-8").splitlines()
    assert len(" ".join(lines).split()) < 250
    doubts = {
        each["code"]
        for name in BARS
        for each in result_of(folder / "results" / name)["notices"]
        if each["severity"] == "doubt"
    }
    assert len([line for line in lines if line.startswith("doubt:")]) == len(doubts) > 0
    call(
        "analyze",
        folder / "exposed.asc",
        folder / "heavy.asc",
        "--out",
        folder / "again",
        "--no-report",
        "--verbose",
        *STEEL,
    )
    told = capsys.readouterr().err
    assert all(message in told for message in result_of(folder / "again/exposed")["warnings"])


def test_every_doubt_and_caution_has_its_short_cause():
    assert {code for code, (severity, _) in KINDS.items() if severity != "note"} - {*CAUSES, *BASIS} == {"uncoded"}


def test_what_holds_for_every_bar_is_the_basis_and_a_page_shows_only_what_there_is(folder, page):
    basis = text_of(page, folder / "results/heavy/report.html", "#basis")
    assert all(words in basis for words in ("unfactored", "simulated bars", "links of a chain"))
    assert "links of a chain" not in " ".join(page.locator(".warnings").all_inner_texts())
    assert page.locator(".signatures").count() == 0
    (table := folder / "straight.csv").write_text("bar,scans\nA,light.asc\nB,heavy.asc\n")
    call("campaign", table, "--out", folder / "straight", *STEEL)
    assert "hook" not in text_of(page, folder / "straight/report.html").lower()


def test_too_few_samples_give_no_worst_section_but_the_length_that_is_needed(folder):
    result = result_of(folder / "results/heavy")
    (message,) = [each["message"] for each in result["notices"] if each["code"] == "too_few_blocks"]
    assert result["extremes"] is None
    assert re.search(r"\d+ mm", message)


def test_the_help_starts_with_the_few_options_that_most_users_need(capsys):
    call("analyze", "--help")
    groups = re.split(r"\n(?=[A-Z][\w ,']+:\n)", capsys.readouterr().out)
    first = next(group for group in groups if "--out" in group and not group.startswith("Usage"))
    assert len(groups) > 6
    assert "--fy" in first
    assert len(re.findall(r"^  (?:-\w, )?--", first, re.MULTILINE)) < 10


def test_no_table_is_cut_off_on_a_desktop_or_on_paper(folder, page):
    for path in (
        "results/index.html",
        "results/stirrup/report.html",
        "results/hooked/report.html",
        "campaign/report.html",
    ):
        page.goto((folder / path).as_uri())
        for medium, width in (("screen", 1280), ("print", 688)):  # A4, less its margins
            page.emulate_media(media=medium)
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate(CUT_OFF) == [], (path, medium)


def test_each_point_opens_its_own_bar(folder, page):
    page.goto((folder / "results/index.html").as_uri())
    figure = page.locator("figure svg").first
    figure.scroll_into_view_if_needed()
    hit = "(link) => { const box = link.querySelector('path').getBoundingClientRect(); return document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2).closest('a') === link; }"  # noqa: E501
    assert [link.evaluate(hit) for link in figure.locator("a").all()] == [True] * len(BARS)


def test_printed_pages_carry_the_name_and_a_number(folder, page):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is missing")
    page.goto((folder / "results/hooked/report.html").as_uri())
    printed = subprocess.run(["pdftotext", "-", "-"], input=page.pdf(prefer_css_page_size=True), capture_output=True)
    sheets = printed.stdout.decode().split("\f")[:-1]
    assert len(sheets) > 1
    assert all("hooked" in sheet and f"{number} of {len(sheets)}" in sheet for number, sheet in enumerate(sheets, 1))


def test_any_name_leaves_the_plots_well_formed_and_the_table_within_the_text(folder):
    drawings = re.findall(
        r"<figure>(<svg.*?)<figcaption>", (folder / "campaign/report.html").read_text("utf-8"), re.DOTALL
    )
    assert any("Балка" in "".join(ET.fromstring(each).itertext()) for each in drawings)
    assert all(ET.fromstring(each) is not None for each in drawings)
    if not shutil.which("pdflatex"):
        pytest.skip("LaTeX is missing")
    out, body = folder / "campaign", r"\begin{document}\input{table}\input{groups}\end{document}"
    (out / "paper.tex").write_text(r"\documentclass[a4paper]{article}\usepackage{booktabs}" + body)
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=out, check=True, capture_output=True, timeout=100)
    assert "Overfull" not in (out / "paper.log").read_text("latin-1")
