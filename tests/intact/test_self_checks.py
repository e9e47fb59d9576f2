from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.relief import pattern_search
from rebarscan.simulate import Bar, Leg, Pit, Scanner
from rebarscan.simulate.specimens import as_rolled, usual_ribs, with_dents
from tests.commands import call
from tests.validation.cases import Case, analyze_case, errors

SCANNER = Scanner((0.25, 0.25), 0.012, posed=False)
RIBBED = as_rolled(Bar(legs=(Leg(160),), ribs=usual_ribs(16)))


def codes(result):
    return {each.code for each in result.notices}


@pytest.mark.parametrize("seed", [6, 12])
def test_pits_that_fall_in_step_are_no_ribs(seed, tmp_path):
    options = "--length 160 --spacing 0.4 --pits 0 --yield-zone none --corrosion pitting --loss 8 --cover 70 --seed"
    assert call("simulate", tmp_path / "b.asc", *options.split(), seed) == 0
    result = rebarscan.analyze(tmp_path / "b.asc")
    assert (result.kind, result.ribs) == ("plain", None)


def test_a_doubled_pitch_gets_a_second_try(monkeypatch):
    find = pattern_search.find_pitch
    monkeypatch.setattr(pattern_search, "find_pitch", lambda *given: 2 * find(*given))
    monkeypatch.setattr(pattern_search, "_WELL_EXPLAINED", 1.0)
    result = rebarscan.analyze(SCANNER.cloud(RIBBED))
    assert result.ribs.pitch_mm == pytest.approx(RIBBED.ribs.pitch, rel=0.01)


def test_a_ribbed_bar_that_is_called_plain_is_doubted():
    result = rebarscan.analyze(SCANNER.cloud(RIBBED), bar_surface="plain")
    assert result.kind == "plain"
    assert "fit_misses" in codes(result)
    assert "fit_misses" not in codes(rebarscan.analyze(SCANNER.cloud(RIBBED)))


def test_a_plain_bar_that_is_called_ribbed_says_that_it_shows_none():
    result = rebarscan.analyze(SCANNER.cloud(replace(RIBBED, ribs=None)), bar_surface="ribbed")
    assert "surface_not_found" in codes(result)


@pytest.mark.parametrize("as_mesh", [False, True], ids=["cloud", "mesh"])
def test_thinning_by_the_scanners_software_keeps_the_area(as_mesh):
    case = Case(RIBBED, replace(SCANNER, thinning=0.02, posed=True), as_mesh=as_mesh)
    assert errors(case, analyze_case(case))["median slice area, %"] < 0.15


def test_dents_are_marks_and_a_pit_of_their_size_is_a_pit():
    bar = with_dents(as_rolled(Bar(legs=(Leg(200),), pits=(Pit(20, 90, 7, 5, 0.6, 0),))), 3)
    result = rebarscan.analyze(SCANNER.cloud(bar))
    assert np.sort([dent.station_mm for dent in result.dents]) == pytest.approx([50, 100, 150], abs=4)
    assert [pit.station_mm for pit in result.pits] == [pytest.approx(20, abs=1)]
