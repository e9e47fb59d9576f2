import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Scanner, Zone
from rebarscan.simulate.bar import Patch
from rebarscan.simulate.specimens import as_rolled

SCANNER = Scanner((0.3, 0.3), 0.01, posed=False)


def test_a_smooth_waist_that_is_marked_as_corroded_is_no_yield():
    cloud = SCANNER.cloud(as_rolled(Bar(legs=(Leg(200),), zones=(Zone(70, 130, 0.03, 0.03),))))
    assert len(rebarscan.analyze(cloud, loaded=True).yield_zones) == 1
    marked = rebarscan.analyze(cloud, loaded=True, corroded_patches=[(60, 140, 0, 360)])
    assert marked.yield_zones == []
    assert marked.corrosion.mean_percent == pytest.approx(100 * (1 - 1 / 1.03) * 60 / 200, abs=0.15)


def test_a_zone_whose_one_side_is_marked_as_corroded_is_still_found():
    cloud = SCANNER.cloud(as_rolled(Bar(legs=(Leg(200),), zones=(Zone(70, 130, 0.03, 0.03),))))
    (zone,) = rebarscan.analyze(cloud, loaded=True, corroded_patches=[(60, 140, 0, 150)]).yield_zones
    assert (zone.start_mm, zone.end_mm) == pytest.approx((70, 130), abs=2)


def test_rough_steel_that_is_marked_as_intact_gives_the_nominal_section():
    bar = as_rolled(Bar(legs=(Leg(200),), patches=(Patch(80, 200, 0.5),)), texture=0.06)
    cloud = SCANNER.cloud(bar)
    assert rebarscan.analyze(cloud).nominal.source == "largest_sections"
    marked = rebarscan.analyze(cloud, intact_patches=[(5, 70, 0, 360)])
    assert marked.nominal.source == "intact_surface"
    assert marked.nominal.area_mm2 == pytest.approx(64 * np.pi, rel=0.005)
    assert "surface_marked" in {each.code for each in marked.notices}
