"""A bar that corrosion has cut through carries nothing, and has neither yielded nor broken."""

from dataclasses import replace

import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Scanner, Severance, site
from rebarscan.simulate.specimens import as_rolled, usual_ribs
from tests.commands import call, result_of

SCANNER = Scanner((0.35, 0.35), 0.012, posed=False).realistic()
BAR = as_rolled(Bar(legs=(Leg(200),), seed=2))
STEEL = {"fy_MPa": 500, "fu_MPa": 600, "agt_percent": 8}


@pytest.mark.parametrize("given", [{}, {"diameter_mm": 16}, {"loaded": False}])
def test_a_pointed_end_is_corrosion(given):
    result = rebarscan.analyze(SCANNER.cloud(replace(BAR, severance=Severance(200))), **STEEL, **given)
    assert result.severed_mm == [pytest.approx(200, abs=4)]
    assert (result.fracture, result.yield_zones) == (None, [])
    assert (result.capacity.ultimate_force_kN, result.weakest.residual_yield_force_kN) == (0, 0)
    assert result.weakest.loss_percent == result.corrosion.peak_percent == 100


@pytest.mark.parametrize(("station", "gap", "ribbed"), [(100, 8, False), (45, 3, True), (90, 0, True)])
def test_both_pieces_are_kept(station, gap, ribbed):
    bar = replace(BAR, severance=Severance(station, gap=gap), ribs=usual_ribs(16) if ribbed else None)
    pieces = list(rebarscan.analyze_many([SCANNER.cloud(bar)], **STEEL))
    assert sum(piece.length_mm for piece in pieces) == pytest.approx(200 - gap, abs=8)
    assert [(piece.capacity.yield_force_kN, piece.covers) for piece in pieces] == [(0, [])] * len(pieces)


def test_a_bar_that_was_never_loaded_has_not_broken():
    cloud = SCANNER.cloud(site.broken(BAR, 0.08, 0.7))
    assert rebarscan.analyze(cloud).severed_mm == []
    unloaded = rebarscan.analyze(cloud, loaded=False)
    assert (unloaded.fracture, unloaded.yield_zones, len(unloaded.severed_mm)) == (None, [], 1)


def test_the_page_says_so(tmp_path):
    assert call("simulate", tmp_path / "bar.asc", "--length", 120, "--severed", 120, "--spacing", 0.4) == 0
    assert call("analyze", tmp_path / "bar.asc", "--out", tmp_path, "--fy", 500, "--fu", 600, "--agt", 8) == 0
    page = (tmp_path / "bar/report.html").read_text("utf-8")
    assert "It carries nothing" in page
    assert "broke in tension" not in page


def test_a_bar_in_its_member_gets_no_zone_from_its_thinness(tmp_path):
    options = "--exposed 210 --ribs --diameter 20 --corrosion pitting --loss 8 --cover 45 --pits 0 --yield-zone none"
    assert call("simulate", tmp_path / "e.asc", *options.split(), "--spacing", 0.4, "--seed", 21, "--length", 300) == 0
    assert call("analyze", tmp_path / "e.asc", "--out", tmp_path, "--no-report") == 0
    assert result_of(tmp_path / "e")["yield_zones"] == []
