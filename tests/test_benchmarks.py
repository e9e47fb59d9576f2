"""The peer must be right, or being faster than it would mean nothing. No time is asserted here."""

import runpy

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from benchmarks import ablation, specimens, thesis
from benchmarks.stages import stage_times
from rebarscan.simulate import Bar, Leg, Scanner


def test_the_thesis_method_aligns_and_measures_a_tilted_cylinder():
    cloud = Scanner(spacing=(0.4, 0.4), noise=0, posed=False, cut_faces=False).cloud(
        Bar(legs=(Leg(30),), ovality=0, wander=0)
    )
    _, areas, perimeters = thesis.align_and_slice(Rotation.from_euler("x", 4, degrees=True).apply(cloud))
    assert (np.median(areas), np.median(perimeters)) == pytest.approx((64 * np.pi, 16 * np.pi), rel=1e-4)


def test_a_users_scan_becomes_a_closed_mesh_and_passes_every_stage(scan_file, short_bar):
    specimen = specimens.from_scan(scan_file, None)
    solid = trimesh.Trimesh(specimen.vertices, specimen.faces)
    assert solid.is_watertight
    assert solid.volume == pytest.approx(short_bar.areas(np.arange(0.5, 120)).sum(), rel=0.015)  # less the two cut ends
    idle = [stage for stage, seconds in stage_times(specimen.points, 1).items() if seconds == 0]
    assert idle == ["Spread points over the faces"]


def test_an_ablation_changes_one_number_in_a_copy_and_refuses_an_unknown_one(tmp_path):
    ablation.copy_with_change("strain.STRAIN_STEP=0.001", tmp_path)
    assert runpy.run_path(tmp_path / "rebarscan/strain/priors.py")["STRAINS"][1] == 0.001
    with pytest.raises(ValueError, match=r"has no STRAIN$"):
        ablation.copy_with_change("strain.STRAIN=1", tmp_path)
