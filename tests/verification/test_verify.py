"""A scanner checked on simulated pins, and its record carried into an analysis."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.simulate import Bar, Leg, Pit, Rust, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import ROOT, call, result_of, rows_of

STORED = ROOT / "tests/stored/scanner-1.json"


def written(path, cloud):
    path.write_bytes(cloud_bytes(cloud))
    return path


def pin(path, coat=0.0, scale=0.0, seed=0, bar=None, **scanner):
    """Of 16 by 80 mm, with a coat all over."""
    bar = bar or Bar(16 + 2 * coat, (Leg(80 + 2 * coat),), ovality=0, wander=0)
    return written(path, Scanner((0.3, 0.3), seed=seed, **scanner).cloud(bar) * (1 + scale))


def verified(folder, *arguments):
    assert call("verify", *arguments, "--out", folder / "check") == 0
    return json.loads((folder / "check/scanner.json").read_bytes())


@pytest.mark.parametrize(("coat", "scale"), [(0, 0), (0.03, 0), (0, 0.005), (0.03, 0.005), (0.04, -0.005)])
def test_a_coat_is_told_from_an_error_of_scale(tmp_path, coat, scale):
    """The last pair all but cancel in the diameter."""
    found = verified(tmp_path, pin(tmp_path / "pin.asc", coat, scale), "--diameter", 16, "--length", 80)
    assert found["diameter_error_mm"] == pytest.approx((16 + 2 * coat) * (1 + scale) - 16, abs=0.002)
    assert found["length_error_percent"] == pytest.approx(100 * ((1 + coat / 40) * (1 + scale) - 1), abs=0.02)
    assert found["coat_mm"] == pytest.approx(coat, abs=0.003)
    assert found["scale_error_percent"] == pytest.approx(100 * scale, abs=0.03)
    assert found["noise_mm"] == pytest.approx(0.02, rel=0.15)
    assert found["will_do"] == (scale <= 0)


@pytest.mark.parametrize(("options", "faces"), [((), True), (("--length", 80), False)])
def test_without_a_length_between_faces_the_two_are_unknown(tmp_path, options, faces, capsys):
    found = verified(tmp_path, pin(tmp_path / "pin.asc", 0.03, cut_faces=faces), "--diameter", 16, *options)
    assert (found["coat_mm"], found["scale_error_percent"]) == (None, None)
    assert "a coat cannot be told from an error of scale" in capsys.readouterr().err


def test_the_form_error_and_the_scatter_between_scans(tmp_path):
    sizes = (15.99, 16, 16.01)
    for seed, size in enumerate(sizes):
        cloud = Scanner((0.3, 0.3), 0.005, posed=False, seed=seed).cloud(Bar(size, (Leg(80),), ovality=0, wander=0))
        written(tmp_path / f"{seed}.asc", cloud * [1.005, 0.995, 1])
    found = verified(tmp_path, tmp_path, "--diameter", 16)
    assert found["form_error_mm"] == pytest.approx(2 * 0.005 * 8, abs=0.012)
    assert found["diameter_std_mm"] == pytest.approx(0.01, abs=0.001)


def test_a_size_that_wanders_will_not_do_for_loss_or_yield(tmp_path):
    cloud = Scanner((0.3, 0.3), posed=False).cloud(Bar(legs=(Leg(80),), ovality=0, wander=0))
    cloud[:, :2] *= 1 + 0.003 * np.sin(cloud[:, 2:] / 8)
    found = verified(tmp_path, written(tmp_path / "pin.asc", cloud), "--diameter", 16)
    assert found["area_variation_percent"] == pytest.approx(1.2, abs=0.15)
    assert [each["figure"] for each in found["effects"] if not each["will_do"]] == ["Loss", "Yield zone"]


@pytest.mark.parametrize(
    ("bar", "options", "cause"),
    [
        (Bar(legs=(Leg(80),), ribs=usual_ribs(16)), (), "is no ground cylinder"),
        (Bar(legs=(Leg(80),), pits=(Pit(40, 0, 3, 3, 1),)), (), "is no ground cylinder"),
        (Bar(legs=(Leg(80, 8),)), (), "is no ground cylinder"),
        (Bar(14, (Leg(80),)), (), r"diameter of 14\.0\d mm, and not 16"),
        (Bar(legs=(Leg(80),)), ("--length", 100), r"length of (79\.9|80\.0)\d mm, and not 100"),
    ],
)
def test_what_is_not_that_pin_is_refused_by_cause(tmp_path, bar, options, cause):
    with pytest.raises(RebarScanError, match=cause):
        call("verify", pin(tmp_path / "pin.asc", bar=bar), "--diameter", 16, *options, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_copy_is_no_second_scan(tmp_path):
    with pytest.raises(RebarScanError, match=r"b\.asc: is a copy of a\.asc"):
        call("verify", pin(tmp_path / "a.asc"), pin(tmp_path / "b.asc"), "--diameter", 16, "--out", tmp_path / "out")


CORRODED = replace(as_rolled(Bar(legs=(Leg(110),), seed=1)), rust=Rust("spreading", 0.04, 0.5))


def test_scans_of_one_bar_give_the_repeatability_of_its_figures(tmp_path):
    scans = [pin(tmp_path / f"{n}.asc", scale=0.002 * n, seed=n, bar=CORRODED) for n in range(3)]
    found = {each["quantity"]: each for each in verified(tmp_path, *scans)["repeatability"]}
    assert found["length_mm"]["std"] == pytest.approx(0.22, abs=0.01)
    assert found["nominal_area_mm2"]["limit"] == pytest.approx(2.8 * 0.004 * 201, rel=0.2)
    assert found["mean_corrosion_percent"]["std"] < 0.1
    with pytest.raises(RebarScanError, match="holds no scan of a pin"):
        rebarscan.analyze(scans[0], scanner=tmp_path / "check")
    with pytest.raises(RebarScanError, match="are not one bar"):
        call("verify", scans[0], pin(tmp_path / "pin.asc"), "--out", tmp_path / "out")


def test_the_record_fills_one_page_with_lines_to_sign_on(tmp_path, browser):
    bars = [pin(tmp_path / f"bar{n}.asc", seed=n, bar=CORRODED) for n in range(2)]
    arguments = "--diameter", 16, "--bar", bars[0], "--bar", bars[1], "--name", "<b>Rig</b>"
    verified(tmp_path, pin(tmp_path / "pin.asc", 0.03, 0.005), *arguments)
    page = browser.new_page()
    page.goto((tmp_path / "check/report.html").as_uri())
    assert page.inner_text("h1") == "Check of <b>Rig</b>"
    assert "will not do" in page.inner_text(".lead")
    assert page.inner_text(".signatures").count("Signature and date") == 2
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1


@pytest.fixture(scope="module")
def biased(tmp_path_factory):
    """A record of 1 % in scale, and a hooked bar from that scanner."""
    folder = tmp_path_factory.mktemp("biased")
    verified(folder, pin(folder / "pin.asc", scale=0.01), "--diameter", 16, "--length", 80, "--name", "Rig A")
    bar = Bar(legs=hook_legs(200, 180, 40, 90), pits=(Pit(150, 0, 20, 12, 1.5, 0),), zones=(Zone(40, 110),))
    return folder, pin(folder / "bar.asc", scale=0.01, bar=bar), true_figures(bar)


STEEL = {"fy_MPa": 500, "fu_MPa": 600, "agt_percent": 8, "bond_stress_MPa": 2}


def test_a_record_moves_no_figure_and_widens_the_intervals_to_hold_the_truth(biased):
    folder, scan, truth = biased
    plain, wide = (rebarscan.analyze(scan, **STEEL, **more) for more in ({}, {"scanner": folder / "check"}))
    area, least = truth["nominal_area_mm2"], truth["nominal_area_mm2"] * (1 - truth["worst_loss_percent"] / 100)
    force = (500 * area - 2 * 90 * 16 * np.pi) / 1000
    for figure, interval, true in (
        (lambda r: r.nominal.area_mm2, lambda r: r.nominal.area_uncertainty_mm2, area),
        (lambda r: r.capacity.ultimate_force_kN, lambda r: r.capacity.ultimate_force_uncertainty_kN, 0.6 * least),
        (lambda r: r.anchorage.hook_force_kN, lambda r: r.anchorage.hook_force_uncertainty_kN, force),
    ):
        assert figure(wide) == figure(plain)
        assert interval(plain) < abs(figure(wide) - true) <= interval(wide)
    assert wide.corrosion.mean_uncertainty_percent < 0.2  # the scale cancels in it
    assert abs(wide.pits[0].depth_mm - truth["deepest_pit_mm"]) < wide.pits[0].depth_uncertainty_mm
    assert "scanner_failed_check" in [each.code for each in wide.notices]


def test_against_a_given_size_the_bias_enters_the_loss(biased):
    folder, scan, _ = biased
    plain, wide = (rebarscan.analyze(scan, diameter_mm=16, **more).mass for more in ({}, {"scanner": folder / "check"}))
    assert wide.lost_uncertainty_percent == pytest.approx(plain.lost_uncertainty_percent + 2, abs=0.2)


def test_each_report_names_the_record_or_says_once_that_it_has_none(biased, tmp_path):
    folder, scan, _ = biased
    (table := tmp_path / "bars.csv").write_text(f"bar,scans\nA,{scan}\n")
    pages = "a/index.html", "a/bar/report.html", "c/report.html", "c/bars/A/report.html"
    for options in ((), ("--scanner", folder / "check/scanner.json")):
        assert call("analyze", scan, "--out", tmp_path / "a", *options) == 0
        assert call("campaign", table, "--out", tmp_path / "c", *options) == 0
        for text in ((tmp_path / page).read_text("utf-8") for page in pages):
            assert text.count("leave out the scanner's own bias") == (not options)
            assert ("scanner.json" in text) == bool(options)
    assert result_of(tmp_path / "a/bar")["scanner"]["name"] == "Rig A"
    assert float(rows_of(tmp_path / "c/campaign.csv")[0]["nominal_area_uncertainty_mm2"]) > 4


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:200], "is damaged, or is no scanner.json"),
        (lambda text: "[1]", "is no scanner.json"),
        (lambda text: text.replace('"scanner_schema": 1', '"scanner_schema": 2'), "has schema 2"),
        (lambda text: text.replace('"diameter_error_mm"', '"error"'), "lacks diameter_error_mm"),
        (lambda text: re.sub(r'("diameter_error_mm": )[^,]+', r"\1NaN", text), "diameter_error_mm must be a number"),
        (lambda text: re.sub(r'("deepest_dip_mm": )[^,]+', r'\1"0,02"', text), "deepest_dip_mm must be a number"),
    ],
)
def test_a_damaged_record_is_refused_by_cause(tmp_path, scan_file, damage, cause):
    (record := tmp_path / "scanner.json").write_text(damage(STORED.read_text("utf-8")), "utf-8")
    with pytest.raises(RebarScanError, match=cause):
        call("analyze", scan_file, "--scanner", record, "--out", tmp_path / "out")


def test_a_stored_record_of_schema_1_opens(short_cloud):
    """Of a coat of 0.03 mm and 0.5 % in scale."""
    result = rebarscan.analyze(short_cloud, scanner=STORED)
    assert result.nominal.area_uncertainty_mm2 == pytest.approx(0.0176 * 201, abs=0.5)
