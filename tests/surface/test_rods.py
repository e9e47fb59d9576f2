"""Meshes of rods that are no bars, against trimesh's exact sections."""

import numpy as np
import pytest
import shapely
import trimesh

import rebarscan
from rebarscan._numerics.tubes import tube_faces
from rebarscan.simulate import Bar, Leg, Scanner


def prism(corners):
    return lambda t, a: 9 * np.cos(np.pi / corners) / np.cos(a % (2 * np.pi / corners) - np.pi / corners)


# Radius by share of the length and by angle; rings; columns; degrees of bend.
RODS = {
    "cylinder of two rings": (lambda t, a: 8 + 0 * a, 2, 48, 0),
    "hexagon of two rings": (prism(6), 2, 6, 0),
    "square": (prism(4), 2, 4, 0),
    "ellipse": (lambda t, a: 77 / np.hypot(7 * np.cos(a), 11 * np.sin(a)), 20, 90, 0),
    "taper": (lambda t, a: 9 - 4 * t, 3, 60, 0),
    "pen with a cap": (lambda t, a: np.interp(t, [0, 0.6, 0.61, 1], [8.5, 8.5, 9.6, 9]), 150, 60, 0),
    "banana": (lambda t, a: (5 + 12 * np.sin(np.pi * t) ** 0.5) * (1 + 0.04 * np.cos(5 * a)), 120, 60, 70),
    "branch": (lambda t, a: 12 + 1.2 * np.sin(9 * t + a) * np.sin(23 * t) + 0.8 * np.cos(2 * a + 7 * t), 150, 60, 25),
}


def exact_area(mesh, point, normal):
    flat = trimesh.geometry.plane_transform(point, normal)
    ends = trimesh.transform_points(trimesh.intersections.mesh_plane(mesh, normal, point).reshape(-1, 3), flat)
    return shapely.polygonize(shapely.linestrings(ends[:, :2].round(7).reshape(-1, 2, 2))).area


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("name", RODS)
def test_areas_equal_exact_sections(name, closed):
    shape, rings, columns, bend = RODS[name]
    share, angle = (g.ravel() for g in np.meshgrid(np.linspace(0, 1, rings), np.arange(columns), indexing="ij"))
    angle = angle * 2 * np.pi / columns
    radius = np.r_[shape(share, angle), 0, 0]
    share, angle = np.r_[share, 0, 1], np.r_[angle, 0, 0]
    vertices = Scanner().pose(
        Bar(legs=(Leg(170, bend),)).place(170 * share, radius * np.cos(angle), radius * np.sin(angle))
    )
    faces = tube_faces(rings, columns, closed)
    all_of_it = [[0, 200, 0, 360]] * (name == "pen with a cap")  # or the cap is left out as a cover
    result = rebarscan.analyze(rebarscan.Scan(vertices, faces), steel_patches=all_of_it)
    profile = result.profile

    centres = np.c_[profile["x_mm"], profile["y_mm"], profile["z_mm"]]
    tangents, ok = np.gradient(centres, axis=0), np.flatnonzero(profile["status"] == "ok")
    assert len(ok) * 0.2 > 0.9 * 170
    mesh, rows = trimesh.Trimesh(vertices, faces, process=False), ok[10::70]
    normals = result._damage.bar.line.frames_at(profile["station_mm"][rows])[:, 2]
    assert normals == pytest.approx(tangents[rows] / 0.2, abs=0.005)
    exact = [exact_area(mesh, centre, normal) for centre, normal in zip(centres[rows], normals, strict=True)]
    assert profile["area_mm2"][rows] == pytest.approx(exact, rel=1e-4)
