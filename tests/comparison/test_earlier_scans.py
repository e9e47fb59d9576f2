from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.comparison.registration import register
from rebarscan.simulate import Bar, Leg, Rust, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled, with_pattern, with_pits
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.validation.cases import Case
from tests.validation.rolled import analyze_against

BAR = as_rolled(Bar(legs=(Leg(220),), rust=Rust("spreading", 0.02, 0.3), zones=(Zone(60, 140),), seed=3))
SCANNER = Scanner((0.25, 0.25), 0.012, posed=False)


def written(path, points):
    path.write_bytes(cloud_bytes(points))
    return path


@pytest.mark.parametrize("way", [1, -1])
def test_a_piece_is_found_on_the_earlier_scan_either_way_round(tmp_path, way):
    earlier = written(tmp_path / "new.asc", replace(SCANNER, seed=1).cloud(BAR.before()) * [1, way, way])
    points = SCANNER.cloud(BAR)
    result = rebarscan.analyze(points[points[:, 2] > 30], before=earlier)
    ends = BAR.unstretched(np.array([30.0, 220]))
    assert (result.before.start_mm, result.before.end_mm) == pytest.approx(ends if way > 0 else 220 - ends, abs=0.7)
    assert result.before.reversed == (way < 0)
    assert result.before.elongation_mm == pytest.approx(190 - np.ptp(ends), abs=0.6)
    assert [(zone.start_mm, zone.end_mm) for zone in result.yield_zones] == [pytest.approx((30, 110), abs=4)]
    assert result.nominal.source == "before"


def test_no_intact_surface_is_needed():
    bar = with_pattern(replace(BAR, zones=(), rust=Rust("spreading", 0.09, 1)), "marked")
    result = analyze_against(Case(bar, SCANNER), bar.before())
    assert not result.corrosion.is_lower_bound
    assert result.corrosion.mean_percent == pytest.approx(true_figures(bar)["mean_corrosion_percent"], abs=0.15)


def test_a_chance_match_at_an_end_is_drawn_in_and_is_no_yield(monkeypatch):
    def off_at_the_start(later, earlier, stations, diameter):
        found = register(later, earlier, stations, diameter)
        return replace(found, stations=found.stations + np.interp(stations, [0, 55], [2.2, 0]))

    monkeypatch.setattr("rebarscan.comparison.before.register", off_at_the_start)
    bar = with_pattern(replace(BAR, zones=(), rust=Rust("spreading", 0.09, 1)), "marked")
    result = analyze_against(Case(bar, SCANNER), bar.before())
    assert result.yield_zones == []
    assert result.before.elongation_mm == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(
    ("later", "earlier", "reason"),
    [
        (BAR, replace(BAR, seed=4), "texture"),
        (with_pattern(BAR, "marked"), with_pattern(replace(BAR, seed=4), "marked"), "match"),
        (with_pattern(BAR, "ring"), BAR, "it has ribs"),
        (BAR, replace(BAR, diameter=15.5), "thick"),
        (BAR, replace(BAR, legs=(Leg(120),)), "long"),
    ],
)
def test_another_bar_is_refused_with_the_reason(later, earlier, reason):
    with pytest.raises(rebarscan.RebarScanError, match=f"not the bar that was scanned before.*{reason}"):
        analyze_against(Case(later, SCANNER), earlier.before())


def test_a_bar_with_nothing_to_match_raises_a_doubt():
    bar = with_pits(Bar(), 4)
    result = analyze_against(Case(bar, SCANNER), bar.before())
    assert result.before is None
    assert "pose_not_fixed" in {notice.code for notice in result.notices}


def test_a_campaign_row_names_its_earlier_scan_and_its_mass(tmp_path):
    bar = replace(BAR, zones=(), rust=Rust("spreading", 0.08, 1))
    written(tmp_path / "new.asc", replace(SCANNER, seed=1).cloud(bar.before()))
    written(tmp_path / "old.asc", SCANNER.cloud(bar))
    truth = true_figures(bar)
    table = tmp_path / "bars.csv"
    table.write_text(f"bar,scans,before,weighed_mass_g\nA,old.asc,new.asc,{1.02 * truth['mass_g']}\n")
    (row,) = rebarscan.analyze_campaign(table).bars
    assert row["mean_corrosion_percent"] == pytest.approx(truth["mean_corrosion_percent"], abs=0.2)
    assert row["mass_difference_percent"] == pytest.approx(100 / 1.02 - 100, abs=0.2)
    assert "mass_mismatch" in row["notice_codes"]
