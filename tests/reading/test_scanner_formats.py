import gzip
import json
import tracemalloc

import numpy as np
import pytest
import trimesh

import rebarscan
from rebarscan import RebarScanError
from rebarscan.reading.scans import files, parse
from rebarscan.reading.scans.ascii.headers import stated_unit
from rebarscan.simulate.writing import cloud_bytes
from rebarscan.units import MM_PER_UNIT
from tests.reading import writers

POINTS = np.random.default_rng(0).uniform(-50, 50, (40, 3))
BALL = trimesh.creation.icosphere(1, 8).apply_translation([1, 2, 3])


def e57(points):
    pytest.importorskip("pye57", reason="pye57 is missing")
    return writers.e57(points)


def ply_with_commas(points):
    header = f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n" + "".join(f"property float {a}\n" for a in "xyz")
    return header.encode() + b"end_header\n" + writers.lines(points).replace(b".", b",")


CLOUDS = {
    "a.ptx": writers.ptx,
    "a.e57": e57,
    "a.las": writers.las,
    "a.LAZ": lambda points: writers.las(points, True, 1e-6, in_metres=True, version="1.4"),
    "text.pcd": lambda points: writers.pcd(points, "ascii"),
    "binary.pcd": lambda points: writers.pcd(points, "binary"),
    "packed.pcd": lambda points: writers.pcd(points, "binary_compressed"),
    "a.ply": ply_with_commas,
    "ptx.txt": writers.ptx,
}


def in_mm(scan):
    return scan.points * MM_PER_UNIT[scan.units or "mm"]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", CLOUDS)
def test_a_cloud_is_read_in_place_or_refused_when_cut_short(name, packed, tmp_path):
    data = CLOUDS[name](POINTS)
    (path := tmp_path / (name + ".gz" * packed)).write_bytes(gzip.compress(data) if packed else data)
    scan = rebarscan.read_scan(path)
    assert in_mm(scan) == pytest.approx(POINTS, abs=0.001)
    assert scan.name == name.partition(".")[0]
    path.write_bytes(path.read_bytes()[:-150])
    with pytest.raises(RebarScanError, match="truncated"):
        rebarscan.read_scan(path)


def gltf_scene():
    turn, shift = writers.POSES[0]
    transform = np.r_[np.c_[turn.as_matrix(), shift], [[0, 0, 0, 1]]]
    own = trimesh.Trimesh(turn.inv().apply(BALL.vertices / 1000 - shift), BALL.faces, process=False)
    (scene := trimesh.Scene()).add_geometry(own, transform=transform)
    return scene


@pytest.mark.parametrize("name", ["a.3mf", "a.glb", "model.gltf"])
def test_a_scene_is_read_with_its_unit_and_transforms(name, tmp_path):
    parts = {"a.3mf": writers.three_mf(BALL.vertices, BALL.faces), "a.glb": gltf_scene().export(file_type="glb")}
    for part, content in (parts | trimesh.exchange.gltf.export_gltf(gltf_scene())).items():
        (tmp_path / part).write_bytes(content)
    scan = rebarscan.read_scan(tmp_path / name)
    assert in_mm(scan)[scan.faces] == pytest.approx(BALL.triangles, abs=0.001)


def test_a_gltf_is_hashed_with_its_buffers_and_reads_nothing_outside_its_folder(tmp_path):
    for part, content in (parts := trimesh.exchange.gltf.export_gltf(gltf_scene(), merge_buffers=True)).items():
        (tmp_path / part).write_bytes(content)
    first, tree = rebarscan.read_scan(path := tmp_path / "model.gltf"), json.loads(parts["model.gltf"])
    (buffer := tmp_path / tree["buffers"][0]["uri"]).write_bytes(buffer.read_bytes()[:-4] + bytes(4))
    assert first.sha256 != rebarscan.read_scan(path).sha256 == files.scan_sha256(path)
    for change, cause in (
        ({"buffers": [{"uri": "../other.bin", "byteLength": 4}]}, "outside its folder"),
        ({"extensionsRequired": ["KHR_draco_mesh_compression"]}, "without compression"),
    ):
        path.write_text(json.dumps(tree | change))
        with pytest.raises(RebarScanError, match=cause):
            rebarscan.read_scan(path)


@pytest.mark.parametrize(
    ("name", "write", "step"),
    [
        ("a.las", lambda points: writers.las(points, scale=0.0001, in_metres=True), "0.1"),
        ("a.asc", lambda points: b"# Units: m\n" + writers.lines(points / 1000, "%.3f"), "1"),
        ("a.asc", lambda points: cloud_bytes((points + np.array([0, 3e6, 0])).astype(np.float32)), "0.25"),
        ("a.ptx", lambda points: writers.ptx(points, "%.4f"), "0.1"),
    ],
)
def test_coarse_rounding_is_named(short_cloud, tmp_path, name, write, step):
    (tmp_path / name).write_bytes(write(short_cloud))
    try:
        said = [each.message for each in rebarscan.analyze(tmp_path / name).notices if each.severity == "doubt"]
    except RebarScanError as error:
        said = [str(error)]
    assert any(f"rounded to {step} mm" in each for each in said)


def test_a_scanners_raster_is_no_rounding(short_cloud):
    in_slices = np.c_[short_cloud[:, :2].round(3), np.rint(short_cloud[:, 2] / 0.3) * 0.3]
    assert "coarse_rounding" not in {each.code for each in rebarscan.analyze(in_slices).notices}


@pytest.mark.parametrize(
    ("line", "unit"),
    [
        ("# all units in scanner frame", None), ("# coordinates in in-house frame", None), ("# units in mm", "mm"),
        ("# Units: in", "in"), ("# units are in inches", "in"), ("Unit: in Date: today", "in"),
        ("# units: in 3D", None),
    ],
)  # fmt: skip
def test_the_word_in_is_a_unit_only_on_its_own(line, unit):
    assert stated_unit([line]) == unit


@pytest.mark.parametrize(
    ("name", "head", "size"),
    [
        ("a.stl", bytes(80) + (101_000_000).to_bytes(4, "little"), 84 + 50 * 101_000_000),
        ("a.ply", b"ply\nformat binary_little_endian 1.0\nelement vertex 60000000\n", 720_000_000),
        ("a.pcd", b"VERSION .7\nFIELDS x y z\nPOINTS 60000000\nDATA binary\n", 720_000_000),
        ("a.ptx", b"10000\n6000\n0 0 0\n", 2_000_000_000),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_past_a_limit_is_refused_from_its_header(tmp_path, name, head, size):
    with (tmp_path / name).open("wb") as file:
        file.write(head)
        file.truncate(size)
    tracemalloc.start()
    with pytest.raises(RebarScanError, match="pass the limit"):
        files.scan_bytes(tmp_path / name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def test_the_limit_holds_for_the_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 100_000)
    monkeypatch.setattr(files, "_SMALL", 1000)
    (tmp_path / "a.asc.gz").write_bytes(gzip.compress(b"1 2 3\n" * 20_000))
    with pytest.raises(RebarScanError, match="once unpacked"):
        rebarscan.read_scan(tmp_path / "a.asc.gz")
    (tmp_path / "a.asc.gz").write_bytes(gzip.compress(b"1 2 3\n" * 10_000))
    assert len(rebarscan.read_scan(tmp_path / "a.asc.gz").points) == 10_000


def test_a_ptx_whose_transform_scales_is_refused():
    rows = writers.ptx(POINTS).splitlines()
    with pytest.raises(RebarScanError, match=r"line 7: .*no rotation"):
        parse(b"\n".join([*rows[:6], b"2 0 0 0", *rows[7:]]), ".ptx")


@pytest.mark.parametrize(
    ("is_packed", "changes", "cause"),
    [
        (False, {24: b"\x2d", 107: b"\xff" * 4, 247: bytes(8)}, "pass the limit"),
        (True, {227 + 54 + 36: b"\xff\xff"}, "size of a point"),
    ],
    ids=["a false major version hides the count", "a false size of the compressed points"],
)
def test_a_false_las_header_takes_no_memory(tmp_path, is_packed, changes, cause):
    data = bytearray(writers.las(np.arange(90.0).reshape(-1, 3), is_packed))
    for place, content in changes.items():
        data[place : place + len(content)] = content
    (path := tmp_path / "a.las").write_bytes(data)
    with pytest.raises(rebarscan.RebarScanError, match=cause):
        rebarscan.read_scan(path)
