"""Simulated hooked bars, cut in two at the crack."""

from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest

import rebarscan
from rebarscan.reading.trim_file import trim_path
from rebarscan.simulate import Bar, Leg, Patch, Scanner, Zone
from rebarscan.simulate.specimens import hook_legs, with_pits
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, rows_of

LEAD, AREA, PERIMETER = 200, 64 * np.pi, 16 * np.pi
# The zone's reach on the hook's side and on the other, and the length of the straight segment.
BARS = {
    "spanning": (90, 50, 130),
    "wholly yielded": (60, 400, 80),
    "to the bend": (215, 40, 120),
    "short": (35, 30, 100),
}


def cut_bar(folder, name, seed):
    """Both segments start at the crack; the scanner then turns each at random."""
    ahead, behind, length = BARS[name]
    zones = (Zone(-behind, ahead, crack=0),), (Zone(-ahead, behind, crack=0),)
    legs = hook_legs(LEAD, 180, 38, 85), (Leg(length),)
    segments = [with_pits(Bar(16, legs[n], zones=zones[n], seed=seed + n), 4 - 2 * n) for n in (0, 1)]
    for number, segment in enumerate(segments, 1):
        cloud = Scanner(spacing=(0.35, 0.35), seed=seed + number).cloud(segment)
        (folder / f"{name} {number}of2.asc").write_bytes(cloud_bytes(cloud))
    return segments


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "scans").mkdir()
    segments = {name: cut_bar(folder / "scans", name, 10 * number) for number, name in enumerate(BARS)}
    lines = [f"1,{name},scans\\{name} 2of2.asc; scans/{name} 1of2.asc,0,62.2" for name in BARS]
    (folder / "table.csv").write_text("\n".join(["beam,bar,scans,crack_mm,bar_force_kN", *lines]))
    assert (
        call("campaign", folder / "table.csv", "--out", folder / "out", "--fy", 252, "--fc", 45, "--bond-stress", 2)
        == 0
    )
    return folder, segments, {row["bar"]: row for row in rows_of(folder / "out/campaign.csv")}


@pytest.mark.parametrize("name", BARS)
def test_true_forces_and_lengths(campaign, name):
    row, ahead = campaign[2][name], BARS[name][0]
    assert float(row["nominal_area_mm2"]) == pytest.approx(AREA, rel=0.001)
    force = (252 * AREA - 2 * max(LEAD - ahead, 0) * PERIMETER) / 1000
    assert float(row["hook_force_kN"]) == pytest.approx(force, abs=0.15)
    assert float(row["yielded_length_mm"]) == pytest.approx(ahead, abs=2)
    assert float(row["yielded_bond_stress_MPa"]) == pytest.approx((62_200 - 252 * AREA) / PERIMETER / ahead, rel=0.04)
    peak = max(true_figures(segment)["peak_corrosion_percent"] or 0 for segment in campaign[1][name])
    assert float(row["peak_corrosion_percent"]) == pytest.approx(peak, abs=0.4)


@pytest.mark.parametrize("name", BARS)
def test_the_joined_profile_has_one_zone_across_the_cut(campaign, name):
    rows = rows_of((campaign[0] / "out" / campaign[2][name]["report"]).with_name("profile.csv"))
    stations, (ahead, behind, length) = np.array([float(row["station_mm"]) for row in rows]), BARS[name]
    assert (np.diff(stations) >= 0).all()
    yielded = np.flatnonzero([row["yielded"] == "1" for row in rows])
    assert (np.diff(yielded) == 1).all()
    assert stations[yielded[[0, -1]]] == pytest.approx([-min(behind, length), ahead], abs=6)  # out to the fronts' feet


def test_a_joined_bars_page_has_its_picture_its_pit_and_its_force(campaign):
    page = (campaign[0] / "out" / (row := campaign[2]["spanning"])["report"]).read_text("utf-8")
    assert '<canvas id="bar"' in page
    assert f"The deepest pit is <b>{float(row['deepest_pit_mm']):.1f}" in page
    assert f"Its hook anchored <b>{float(row['anchored_force_kN']):.1f}" in page


def test_every_link_leads_to_a_file(campaign):
    import re

    pages = list(campaign[0].glob("out/**/report.html"))
    links = [(page, link) for page in pages for link in re.findall(r'<a href="([^"#]+)"', page.read_text("utf-8"))]
    assert len(links) > len(pages) == 13
    assert all((page.parent / unquote(link)).is_file() for page, link in links)


def evaluated(folder, scans, **options):
    (folder / "one.csv").write_text(f"bar,scans\nA,{scans}\n")
    return rebarscan.analyze_campaign(folder / "one.csv", fy_MPa=252, bond_stress_MPa=2, **options)


def test_a_trim_file_is_applied_and_said_to_be(tmp_path):
    cut_bar(tmp_path, "short", 1)
    trim_path(tmp_path / "short 1of2.asc").write_text("yield_zones_mm = [[0, 50]]")
    (bar,) = evaluated(tmp_path, "short 1of2.asc|short 2of2.asc").bars
    assert bar["unyielded_length_mm"] == pytest.approx(150, abs=0.5)
    assert "trim.toml was applied" in bar["warnings"]


def test_segments_that_do_not_match_are_doubted_or_refused(tmp_path):
    _, straight = cut_bar(tmp_path, "short", 1)
    for name, other in (("unyielded", replace(straight, zones=())), ("thin", replace(straight, diameter=12))):
        (tmp_path / f"{name}.asc").write_bytes(cloud_bytes(Scanner(spacing=(0.35, 0.35)).cloud(other)))
    assert "from one side only" in evaluated(tmp_path, "short 1of2.asc|unyielded.asc").bars[0]["warnings"]
    assert "not those of one bar" in evaluated(tmp_path, "short 1of2.asc|thin.asc").refusals[0]


def test_a_diameter_stands_in_only_where_nothing_is_intact(scan_file, tmp_path):
    rusty = Bar(legs=(Leg(80),), patches=(Patch(-20, 100, 0.4),))
    (tmp_path / "rusty.asc").write_bytes(cloud_bytes(Scanner(spacing=(0.3, 0.3)).cloud(rusty)))
    areas = [
        evaluated(tmp_path, scans, diameter_mm=16.2).bars[0]["nominal_area_mm2"]
        for scans in ("bar.asc", "rusty.asc", "bar.asc|rusty.asc")
    ]
    assert areas == pytest.approx([AREA, np.pi * 8.1**2, AREA], rel=0.001)


@pytest.mark.parametrize("corrected", [1, 2])
def test_the_rolled_size_that_one_segment_was_given_holds_for_the_whole_bar(tmp_path, corrected):
    for number in (1, 2):
        cloud = Scanner(spacing=(0.4, 0.4), seed=number).cloud(Bar(15.7, (Leg(90),), seed=number))
        (tmp_path / f"{number}of2.asc").write_bytes(cloud_bytes(cloud))
    trim_path(tmp_path / f"{corrected}of2.asc").write_text("rolled_diameter_mm = 16")
    (table := tmp_path / "bars.csv").write_text("bar,scans\nA,1of2.asc;2of2.asc\n")
    (bar,) = rebarscan.analyze_campaign(table).bars
    assert bar["nominal_area_mm2"] == pytest.approx(AREA)
    assert bar["mean_corrosion_percent"] == pytest.approx(100 * (1 - (15.7 / 16) ** 2), abs=0.2)
