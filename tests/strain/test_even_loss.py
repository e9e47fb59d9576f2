"""Smooth loss all round, as impressed current leaves it, is never passed off as yield or as nothing."""

import re
from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Rust, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled, usual_ribs
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call

SCANNER = Scanner((0.35, 0.35), 0.012, posed=False)


def banded(loss, **traits):
    return as_rolled(Bar(legs=(Leg(260),), rust=Rust("even", loss, 0.5), seed=3, **traits))


def codes(result):
    return {each.code for each in result.notices}


@pytest.mark.parametrize("loss", [0.012, 0.03, 0.06])
@pytest.mark.parametrize("ribs", [None, usual_ribs(16)], ids=["plain", "ribbed"])
def test_a_band_is_corrosion(loss, ribs):
    result = rebarscan.analyze(SCANNER.cloud(bar := banded(loss, ribs=ribs)))
    assert not result.yield_zones
    assert result.mass.lost_percent == pytest.approx(true_figures(bar)["lost_percent"], rel=0.1, abs=0.15)
    assert ribs or codes(result) & {"even_loss", "yield_undecided"}


@pytest.fixture(scope="module")
def level_band():
    """As thin as a plateau of 2.2 % leaves it, over 100 of 240 mm."""
    return SCANNER.cloud(as_rolled(Bar(legs=(Leg(240),), zones=(Zone(70, 170, 0.022, 0.022),))))


def test_a_band_as_deep_as_a_plateau_gets_both_readings_and_the_user_can_settle_it(level_band):
    unknown, never, once = (rebarscan.analyze(level_band, loaded=loaded) for loaded in (None, False, True))
    lost = 100 * (1 - 1 / 1.022) * 100 / 240
    (other,) = unknown.other_readings
    assert unknown.mass.lost_percent == pytest.approx(lost, abs=0.15)
    assert (other.cause, other.is_safer, other.lost_percent < 0.2) == ("yield", False, True)
    assert unknown.mass.lost_uncertainty_percent >= unknown.mass.lost_percent - other.lost_percent
    assert never.mass.lost_percent == pytest.approx(lost, abs=0.15)
    assert never.mass.lost_uncertainty_percent < 0.4
    assert not never.other_readings
    assert [[zone.start_mm, zone.end_mm] for zone in once.yield_zones] == [pytest.approx([70, 170], abs=3)]


def test_the_terminal_and_the_page_give_the_safe_reading_first(level_band, tmp_path, capsys):
    (scan := tmp_path / "bar.asc").write_bytes(cloud_bytes(level_band))
    assert call("analyze", scan, "--out", tmp_path) == 0
    assert re.search(r"As corrosion.*As yield.*--loaded", " ".join(capsys.readouterr().err.split()))
    page = (tmp_path / "bar/report.html").read_text("utf-8")
    assert page.index("<th>Corrosion: the safe reading") < page.index("<th>Yield</th>")
    assert call("analyze", scan, "--out", tmp_path, "--loaded", "no") == 0
    opening = (tmp_path / "bar/report.html").read_text("utf-8").partition('id="profiles"')[0].partition("<h1")[2]
    assert not re.search(r"(?i)yield zone|yielded|hook", re.sub(r"(?s)<svg.*?</svg>|<[^>]*>", " ", opening))


def test_a_bar_of_no_standard_size_gives_its_loss_against_the_next_size_up():
    bar = as_rolled(Bar(15.1, (Leg(160),)))
    result = rebarscan.analyze(SCANNER.cloud(bar))
    (other,) = result.other_readings
    assert (other.cause, other.is_safer) == ("loss_all_over", True)
    assert other.nominal_area_mm2 == pytest.approx(np.pi * 64)
    assert other.lost_percent == pytest.approx(100 * (1 - (15.1 / 16) ** 2), abs=0.4)
    assert result.mass.lost_percent + result.mass.lost_uncertainty_percent >= other.lost_percent - 1e-6
    assert not rebarscan.analyze(SCANNER.cloud(bar), diameter_mm=15.1).other_readings
    assert not rebarscan.analyze(SCANNER.cloud(replace(bar, diameter=15.85))).other_readings
