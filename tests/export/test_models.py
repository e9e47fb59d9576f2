"""The exported models, run in CalculiX and in OpenSees."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Scanner
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call

STEEL, AREA = ("--fy", 500, "--fu", 600, "--agt", 8), 64 * np.pi
STRAINS = [0.001, 0.01, 0.02, 0.019, 0.02, 0.03, 0.2]
_PYTHON = f"""
import json, openseespy.opensees as ops
from material import corroded_bar
corroded_bar(1, 2)
ops.testUniaxialMaterial(1)
print(json.dumps([(ops.setStrain(strain), ops.getStress())[1] for strain in {STRAINS}]))
"""


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    (path := tmp_path_factory.mktemp("sound") / "bar.asc").write_bytes(
        cloud_bytes(Scanner((0.3, 0.3), 0.01).cloud(Bar(legs=(Leg(80),), wander=0)))
    )
    return path


def test_calculix_pulls_a_sound_bar_to_its_tensile_strength(sound, tmp_path):
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is missing")
    (curve := tmp_path / "steel.csv").write_text("strain (%),stress (MPa)\n0,0\n0.25,500\n2,500\n5,580\n8,600\n9,590\n")
    assert call("export", sound, tmp_path / "job.inp", "--pull", "--steel-curve", curve, "--element-size", 8) == 0
    assert "Job finished" in subprocess.run(["ccx", "job"], cwd=tmp_path, capture_output=True, text=True).stdout
    force = np.array(re.findall(r"total force.*\s+\S+\s+\S+\s+(\S+)", (tmp_path / "job.dat").read_text()), float)
    assert force.max() == pytest.approx(600 * AREA, rel=0.015)
    assert force[2] == pytest.approx(500 * AREA, rel=0.02)  # on the plateau
    assert force.argmax() < len(force) - 1


def test_a_hooked_bar_is_pulled_by_its_straight_leg_and_a_model_needs_its_steel(hooked_bar, sound, tmp_path):
    cloud = Scanner(spacing=(0.3, 0.3), strays=500, supports=(20,)).cloud(hooked_bar)
    result = rebarscan.analyze(cloud, fy_MPa=500, fu_MPa=600, agt_percent=8)
    solid = rebarscan.export_solid(result, tmp_path / "job.inp", element_size_mm=8, pull=True)
    assert (solid.start_mm, solid.end_mm) == pytest.approx((0, 200), abs=2)
    assert [call("export", sound, tmp_path / name, *more) for name, more in (("a.inp", ["--pull"]), ("a.tcl", []))] == [
        2,
        2,
    ]
    assert call("export", sound, tmp_path / "a.stl", "--pull", *STEEL) == 2


def test_the_material_yields_unloads_and_breaks_in_opensees(sound, tmp_path):
    for name in ("material.py", "material.tcl"):
        assert call("export", sound, tmp_path / name, *STEEL) == 0
    numbers = [
        re.findall(r"\d\.\d+|\d{3}[.\d]*", (tmp_path / name).read_text().partition("MultiLinear")[2])
        for name in ("material.py", "material.tcl")
    ]
    assert numbers[0] == numbers[1] != []
    ran = subprocess.run([sys.executable, "-c", _PYTHON], cwd=tmp_path, capture_output=True, text=True)
    if "No module named 'openseespy'" in ran.stderr:
        pytest.skip("OpenSeesPy is missing")
    hardened = [500 + 100 * (strain - 0.0025) / 0.0775 for strain in (0.01, 0.02, 0.03)]
    expected = [200, hardened[0], hardened[1], hardened[1] - 200, hardened[1], hardened[2], 0]
    assert json.loads(ran.stdout.splitlines()[0]) == pytest.approx(expected, abs=1.5)
