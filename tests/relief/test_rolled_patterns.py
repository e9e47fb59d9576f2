from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Patch, Pit, Ribs, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled, usual_ribs, with_pattern
from tests.validation import rolled

SCANNER = Scanner((0.25, 0.25), 0.012, posed=False)


def analysis(bar, scanner=SCANNER):
    return rebarscan.analyze(scanner.cloud(bar))


def test_marks_are_listed_as_marks_and_are_no_pits():
    result = analysis(with_pattern(Bar(legs=(Leg(220),)), "marked"))
    assert result.pits == []
    assert result.corrosion.mean_percent < 0.05
    marks = result.ribs.marks
    assert [mark.kind for mark in marks] == ["thickened", "thickened", "omitted", "thickened"]
    assert len({mark.row for mark in marks}) == 1
    assert np.diff([mark.station_mm for mark in marks]) == pytest.approx(0.62 * 16 * np.array([1, 5, 4]), abs=1)
    assert sorted(len(row.inclinations_deg) for row in result.ribs.rows) == [1, 2]
    assert sorted(result.ribs.row_pitches_mm) == pytest.approx([0.62 * 16, 0.68 * 16], rel=0.005)


def test_rib_geometry_is_that_of_the_crescent():
    """A height of h·sin²θ is h/2 at the quarter points of a rib that runs from 0 to 180°."""
    result = analysis(Bar(ribs=Ribs(10, 1.1, lean=0.5, rows=4)))
    assert (result.kind, len(result.ribs.rows)) == ("ribbed", 4)
    for row in result.ribs.rows:
        assert row.heights_mm[1] == pytest.approx(1.1, abs=0.06)
        # The ends of a rib, where it is under 6 % of its height, are not part of its length.
        assert row.heights_mm[::2] == pytest.approx(
            [1.1 * np.sin(np.pi / 4 + np.arcsin(0.06**0.5) / 2) ** 2] * 2, abs=0.1
        )
        assert row.inclinations_deg == pytest.approx(
            [np.degrees(np.arctan(np.pi / 8 / (0.5 * np.sin(np.pi / 8))))], abs=3
        )
    assert sum(row.relative_area for row in result.ribs.rows) == pytest.approx(result.ribs.relative_area)
    assert result.ribs.remaining_relative_area == pytest.approx(result.ribs.relative_area, rel=0.02)


class WornBar(Bar):
    """Corrosion has taken the ribs off 50 mm of it, and left the core."""

    def depth_lost(self, station, angle):
        return np.maximum(self.rolled_radius(station, angle) - 8, 0) * (np.abs(station - 125) < 25)


def test_ribs_that_are_worn_away_leave_less_rib_area_and_are_no_marks():
    ribs = analysis(WornBar(legs=(Leg(250),), ribs=usual_ribs(16), ovality=0)).ribs
    assert ribs.remaining_relative_area / ribs.relative_area == pytest.approx(1 - 50 / 250, abs=0.04)
    assert ribs.marks == []


def test_a_pit_is_found_among_three_pitches_of_indents():
    wire = Bar(5.3, (Leg(17),), ribs=Ribs(5.5, -0.2, lean=0.9, rows=3), texture=0.004)
    scanner = Scanner((0.04, 0.04), 0.005, posed=False)
    sound, pitted = analysis(wire, scanner), analysis(replace(wire, pits=(Pit(8, 100, 3, 2.4, 0.4, 0),)), scanner)
    assert (sound.kind, len(sound.ribs.rows), sound.pits) == ("indented", 3, [])
    assert sound.corrosion.mean_percent < 0.3
    assert [(pit.station_mm, pit.depth_mm) for pit in pitted.pits] == [
        (pytest.approx(8, abs=0.6), pytest.approx(0.4, abs=0.08))
    ]


@pytest.mark.parametrize("name", ["twisted-square", "twisted-round", "twisted-ribbed"])
def test_a_twisted_bar_is_sound_and_has_its_pitch(name):
    result = analysis(with_pattern(Bar(), name))
    assert (result.kind, result.pits, result.warnings) == ("twisted", [], [])
    assert result.twist_pitch_mm == pytest.approx(11 * 16, rel=0.005)


@pytest.mark.parametrize(("gradual", "rule"), [(True, "proof_strain"), (False, "half_jump")])
def test_a_zone_names_its_rule_and_the_ribs_gauge_its_strain(gradual, rule):
    zone = Zone(70, 210, peak=0.05, gradual=gradual)
    (found,) = analysis(as_rolled(Bar(legs=(Leg(290),), ribs=usual_ribs(16), zones=(zone,)))).yield_zones
    assert found.rule == rule
    assert abs(found.start_mm - 70) < found.start_uncertainty_mm < (25 if gradual else 4)
    assert abs(found.end_mm - 210) < found.end_uncertainty_mm < (25 if gradual else 4)
    assert found.rib_strain == pytest.approx(
        zone.strain(np.linspace(found.start_mm, found.end_mm, 500)).mean(), abs=0.002
    )


@pytest.mark.parametrize("weighed", [None, 1.005, 0.98])
def test_mass_is_that_of_a_cylinder_less_its_waist(weighed):
    bar = Bar(ovality=0, wander=0, patches=(Patch(60, 126, 1),))
    whole, lost = (7.85e-3 * np.pi * volume for volume in (64 * 200, (64 - 49) * 60))
    result = rebarscan.analyze(SCANNER.cloud(bar), weighed_mass_g=weighed and weighed * (whole - lost))
    assert result.mass.mass_g == pytest.approx(whole - lost, rel=0.002)
    assert result.mass.lost_g == pytest.approx(lost, rel=0.02)
    assert result.mass.difference_percent == (weighed and pytest.approx(100 / weighed - 100, abs=0.2))
    assert ("mass_mismatch" in {notice.code for notice in result.notices}) == (weighed == 0.98)


@pytest.mark.parametrize("station", [60, 62, 64, 66])
def test_a_pit_between_two_indents_does_not_move_them(station):
    wire = replace(with_pattern(Bar(8, (Leg(130),)), "indented"), pits=(Pit(station, 60, 6, 8, 1.2, 0),))
    (pit,) = analysis(wire, Scanner((0.12, 0.12), 0.008, posed=False)).pits
    assert pit.length_mm < 6.5
    assert pit.depth_mm == pytest.approx(1.2, abs=0.06)


@pytest.mark.parametrize("seed", [2104, 2117], ids=["one end too short for a ramp", "rolling hides the toe"])
def test_the_ends_of_a_gradual_zone_lie_in_their_intervals(seed):
    found, _ = rolled.trial("no plateau", seed)
    assert abs(found["zone ends, mm"].size) <= found["zone ends, mm"].interval < 30


def test_a_gradual_zone_that_passes_for_the_drift_of_rolling_raises_a_doubt():
    assert "yield_zones" in rolled.trial("no plateau", 2111)[1]


def test_shallow_corrosion_beside_a_zone_is_no_yield_where_the_ribs_have_not_spread():
    found, _ = rolled.trial("before: marked, yielded", 3300)
    assert [name for name, error in found.items() if error.is_wrong] == []
