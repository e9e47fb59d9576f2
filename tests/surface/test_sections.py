import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from rebarscan.surface.sections import measure_sections

ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.floats(3, 20), st.floats(0, 0.08))
def test_slices_agree_with_shapely(seed, size, roughness):
    draw = np.random.default_rng(seed)
    waves = sum(draw.uniform(0, 0.1) * np.cos(order * ANGLES + draw.uniform(0, 7)) for order in range(1, 7))
    radius = (size * (1 + waves + roughness * draw.uniform(-1, 1, 720))).astype(np.float32)
    polygon = shapely.Polygon(radius[:, None] * np.c_[np.cos(ANGLES), np.sin(ANGLES)])
    sections = measure_sections(radius[None], 720)
    assert sections.area[0] == pytest.approx(polygon.area, rel=1e-9)
    assert sections.perimeter[0] == pytest.approx(polygon.length, rel=1e-9)
    assert sections.centroid[0] == pytest.approx(polygon.centroid.coords[0], abs=1e-9)
    # The jaws turn in steps of 1°, so they may miss a flat by half of that.
    hull = shapely.get_coordinates(polygon.convex_hull)
    normals = np.diff(hull, axis=0)[:, ::-1] * [1, -1]
    least = np.ptp(hull @ (normals / np.linalg.norm(normals, axis=1, keepdims=True)).T, axis=0).min()
    assert np.float32(least) - 2 * np.spacing(np.float32(least)) <= sections.widths[0, 0]
    assert sections.widths[0, 0] <= least * (1 + np.radians(0.5))
    assert sections.widths[0, 1] == pytest.approx(np.linalg.norm(hull[:, None] - hull, axis=2).max(), rel=4e-5)


@pytest.mark.parametrize("columns", [256, 720])
def test_an_ellipse_off_the_pole_has_its_closed_forms(columns):
    a, b, turn, offset = 9.0, 7.0, 0.5, np.array([0.8, -0.4])
    angle = np.linspace(0, 2 * np.pi, columns, endpoint=False)
    to_unit_circle = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]) / [[a], [b]]
    ray, centre = to_unit_circle @ [np.cos(angle), np.sin(angle)], to_unit_circle @ offset
    square, along = (ray**2).sum(axis=0), centre @ ray
    sections = measure_sections(((along + np.sqrt(along**2 - square * (centre @ centre - 1))) / square)[None], 720)
    assert sections.area[0] == pytest.approx(np.pi * a * b, rel=3e-5)
    assert sections.centroid[0] == pytest.approx(offset, abs=1e-4)
    assert sections.widths[0] == pytest.approx([2 * b, 2 * a], abs=0.002)
    assert sections.principal_moments[0] == pytest.approx([np.pi * a * b**3 / 4, np.pi * a**3 * b / 4], rel=1e-4)
