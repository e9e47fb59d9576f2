import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Rust, Scanner
from rebarscan.simulate.site import broken
from rebarscan.simulate.specimens import as_rolled
from tests.validation import natural, site
from tests.validation.halves import halved


@pytest.mark.parametrize("kind", halved(site.KINDS))
def test_no_figure_misleads_and_the_nominal_area_is_right(kind):
    found, doubted = site.trial(kind, 1)
    assert natural.misleading(found, doubted) == {}
    assert not found["nominal area, %"].is_wrong
    assert not any(error.is_wrong for name, error in found.items() if "many" in name or "share" in name)


@pytest.mark.parametrize(
    ("seed", "diameter", "rust"), [(11, 16, ("pitting", 0.035, 0.65)), (14, 12, ("pitting", 0.05, 0.6))]
)
def test_a_specimen_that_is_corroded_nearly_all_over_has_its_strain_within_the_interval(seed, diameter, rust):
    bar = broken(as_rolled(Bar(diameter, (Leg(220),), rust=Rust(*rust), seed=seed)), 0.13, 0.5)
    found = rebarscan.analyze(Scanner((0.25, 0.25), 0.02, seed=seed).realistic().cloud(bar)).fracture
    assert abs(found.uniform_strain_percent - 13) < found.uniform_strain_uncertainty_percent


@pytest.mark.parametrize("kind", ["broken", "broken, ribbed"])
def test_the_marks_of_a_grip_are_found_up_to_the_cut_and_are_no_loss(kind):
    result = rebarscan.analyze(site.build(kind, 6101)[0])
    assert result.fracture.grip_mm == pytest.approx([0, 60], abs=4)
    assert result.corrosion.peak_percent < 1


def test_the_strain_beside_the_jaws_is_no_corrosion_where_rust_hides_its_front():
    peak = site.trial("broken, corroded", 8102)[0]["peak corrosion, points"]
    assert not peak.is_wrong
    assert abs(peak.size) < peak.interval


@pytest.mark.parametrize(("seed", "is_bare"), [(7200, True), (7102, False)])
def test_an_exposed_bar_whose_end_has_no_intact_steel_is_in_doubt(seed, is_bare):
    assert ("corrosion" in site.trial("exposed, ribbed, 200°", seed)[1]) == is_bare
