"""Exports with the traits of real ones. What is read must be the points that were written."""

import io
import os
import zipfile

import laspy
import numpy as np
import pytest
import trimesh

import rebarscan
from rebarscan import RebarScanError
from rebarscan._numerics.tubes import tube_faces
from rebarscan.reading.scans import parse
from rebarscan.reading.scans.scan import finite_scan
from tests.reading import writers

POINTS = np.random.default_rng(1).uniform(0.1, 0.2, (50, 3))
BOX = trimesh.creation.box((2, 4, 6))
SURVEY_FOOT = 1200 / 3937


def codes(scan):
    return {each.code for each in scan.notices}


def model(objects, build="", unit="millimeter"):
    spaces = 'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:p="urn:production"'
    return f'<model unit="{unit}" {spaces}><resources>{objects}</resources><build>{build}</build></model>'


def box(number, kind="model"):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in BOX.vertices)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in BOX.faces)
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="{number}" type="{kind}">{mesh}</object>'


def package(root, **others):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("3D/3dmodel.model", root)
        for name, text in others.items():
            archive.writestr(f"3D/Objects/{name}.model", text)
    return parse(content.getvalue(), ".3mf")


def test_a_3mf_takes_parts_from_other_files_and_leaves_out_supports():
    moved = 'p:path="/3D/Objects/b.model" transform="1 0 0 0 1 0 0 0 1 0 0 100"'
    group = (
        f'<object id="3"><components><component objectid="1" {moved}/><component objectid="2"/></components></object>'
    )
    build = '<item objectid="1"/><item objectid="3"/><item objectid="1" p:path="/3D/Objects/b.model"/>'
    scan = package(model(box(1) + box(2, "support") + group, build), b=model(box(1), unit="centimeter"))
    assert scan.points == pytest.approx(np.r_[BOX.vertices, 10 * BOX.vertices + [0, 0, 100], 10 * BOX.vertices])
    assert trimesh.Trimesh(scan.points, scan.faces, process=False).volume == pytest.approx(48 * 2001)
    assert codes(scan) == {"supports_left_out"}


@pytest.mark.parametrize("kind", ["other", "support", "solidsupport"])
def test_the_type_of_a_3mf_object_that_holds_components_does_not_count(kind):
    parts = '<component objectid="1"/><component objectid="2"/>'
    group = f'<object id="3" type="{kind}"><components>{parts}</components></object>'
    assert package(model(box(1) + box(2, "support") + group, '<item objectid="3"/>')).points == pytest.approx(
        BOX.vertices
    )


@pytest.mark.parametrize(
    ("root", "cause"),
    [
        (model("", '<item objectid="1" p:path="/3D/gone.model"/>'), "lacks the model file"),
        (
            model('<object id="1"><components><component objectid="1"/></components></object>', '<item objectid="1"/>'),
            "itself",
        ),
    ],
)
def test_a_3mf_that_names_what_it_lacks_is_refused(root, cause):
    with pytest.raises(RebarScanError, match=cause):
        package(root)


def keyed(**keys):
    record = laspy.vlrs.known.GeoKeyDirectoryVlr()
    record.geo_keys = [laspy.vlrs.known.GeoKeyEntryStruct(int(key[1:]), 0, 1, code) for key, code in keys.items()]
    record.geo_keys_header.number_of_keys = len(keys)
    return record


def worded(text):
    return laspy.vlrs.known.WktCoordinateSystemVlr(text)


LEVEL = 'PROJCS["x",GEOGCS["y",UNIT["degree",0.01745]],UNIT["metre",1]]'
UPRIGHT = 'VERT_CS["v",VERT_DATUM["d",2005],UNIT["ftUS",0.3048006096],AXIS["Up",UP]]'
BASE = 'BASEGEOGCRS["b",DATUM["d",ELLIPSOID["e",6378137,298,LENGTHUNIT["metre",1]]]]'
AXES = 'CS[Cartesian,3],AXIS["E",east,LENGTHUNIT["foot",0.3048]],AXIS["h",up,LENGTHUNIT["metre",1]]'


@pytest.mark.parametrize(
    ("record", "unit", "height"),
    [
        (keyed(k3076=9001, k4099=9003), "m", SURVEY_FOOT),
        (keyed(k3076=9002, k4099=9001), "ft", 1 / 0.3048),
        (keyed(k3072=26910, k4096=6360), "m", SURVEY_FOOT),
        (keyed(k3072=32664), "ft", 1),  # BLM zone 14N, among the codes of UTM
        (keyed(k3072=2263, k4096=5703), "ft", 1 / SURVEY_FOOT),  # New York Long Island
        (keyed(k3072=3006), "m", 1),  # SWEREF 99 TM
        (worded(f'COMPD_CS["c",{LEVEL},{UPRIGHT}]'), "m", SURVEY_FOOT),
        (worded(f'PROJCRS["p",{BASE},{AXES}]'), "ft", 1 / 0.3048),
        (worded(LEVEL), "m", 1),
    ],
)
def test_the_heights_of_a_las_file_are_brought_to_the_unit_of_x_and_y(record, unit, height):
    header = laspy.LasHeader(point_format=0, version="1.2")
    header.scales, header.offsets = [1e-8] * 3, [0, 0, 0]
    header.vlrs.append(record)
    data = laspy.LasData(header)
    data.x, data.y, data.z = (POINTS / [1, 1, height]).T
    data.write(content := io.BytesIO())
    scan = parse(content.getvalue(), ".las")
    assert (scan.units, scan.points) == (unit, pytest.approx(POINTS, abs=1e-7))


@pytest.mark.parametrize("record", [keyed(k3072=32767), keyed(k3072=32699), keyed(k2048=4326), keyed(k3076=9098)])
def test_a_las_file_whose_system_gives_no_known_unit_says_so(record):
    """The user's own system, a code that EPSG has not given out, degrees, and links."""
    header = laspy.LasHeader(point_format=0, version="1.2")
    header.vlrs.append(record)
    data = laspy.LasData(header)
    data.x, data.y, data.z = POINTS.T
    data.write(content := io.BytesIO())
    scan = parse(content.getvalue(), ".las")
    assert (scan.units, codes(scan)) == (None, {"unit_unknown"})


def test_an_unset_e57_pose_turns_nothing(tmp_path):
    pye57 = pytest.importorskip("pye57")
    with pye57.E57(str(path := tmp_path / "a.e57"), "w") as file:
        data = {f"cartesian{axis}": values.copy() for axis, values in zip("XYZ", POINTS.T, strict=True)}
        file.write_scan_raw(data, rotation=np.array([1.0, 0, 0, 0]), translation=np.array([1.0, 0, 0]))
    content = bytearray(path.read_bytes())
    content[content.index(b"1</w>")] = ord("0")
    path.write_bytes(writers.with_e57_checksums(content))
    assert rebarscan.read_scan(path).points == pytest.approx(POINTS + np.array([1, 0, 0]), abs=1e-6)


@pytest.mark.parametrize("shift", [(0, 0, 300), (0.1, 0, 0)], ids=["before the camera", "round the origin"])
@pytest.mark.parametrize("kind", ["ply", "stl"])
def test_vertices_that_were_missed_are_dropped_with_their_faces(shift, kind):
    ball = trimesh.creation.icosphere(3, 8).apply_translation(shift)
    ball.vertices[missed := np.arange(0, 600, 97)] = 0
    scan = parse(ball.export(file_type=kind), f".{kind}")
    assert np.linalg.norm(scan.points - shift, axis=1) == pytest.approx(8, abs=1e-3)
    assert len(scan.faces) == np.sum(~np.isin(ball.faces, missed).any(axis=1))
    assert codes(scan) == {"missed_vertices"}


def test_a_true_vertex_at_the_origin_stays():
    rod = trimesh.creation.cylinder(8, 60, sections=90).apply_translation([0, 0, 30])
    assert len(parse(rod.export(file_type="stl"), ".stl").faces) == len(rod.faces)


@pytest.mark.parametrize(("count", "has_faces"), [(3, True), (2000, False)], ids=["markers", "the scan"])
def test_a_gltf_with_points_and_a_mesh_loses_neither_in_silence(count, has_faces):
    cloud = np.random.default_rng(2).uniform(5, 6, (count, 3))
    scan = parse(trimesh.Scene([BOX, trimesh.PointCloud(cloud)]).export(file_type="glb"), ".glb")
    assert (scan.faces is not None, len(scan.points)) == (has_faces, 8 + count * (not has_faces))
    assert codes(scan) == {"points_and_mesh"}


@pytest.mark.parametrize(("wire", "lay"), [(4.2, 190), (5.2, -230)])
def test_a_strand_is_refused_by_name(wire, lay):
    draw = np.random.default_rng(3)
    along, angle = draw.uniform(0, 100, 90_000), draw.uniform(0, 2 * np.pi, 90_000)
    off = (angle - 2 * np.pi * along / lay + np.pi / 6) % (np.pi / 3) - np.pi / 6
    radius = wire * (np.cos(off) + np.sqrt(np.maximum(0.25 - np.sin(off) ** 2, 0)))
    with pytest.raises(RebarScanError, match="seven-wire strand"):
        rebarscan.analyze(np.c_[radius * np.cos(angle), radius * np.sin(angle), along])


def test_no_panic_of_a_decoder_reaches_the_user(monkeypatch, capfd):
    def panics(*_, **__):  # as Rust does: past Python's streams, and with no `Exception`
        os.write(2, b"thread '<unnamed>' panicked at src/laszip.rs")
        raise BaseException("index out of bounds")

    whole = writers.las(POINTS, packed=True)
    monkeypatch.setattr(laspy, "open", panics)
    with pytest.raises(RebarScanError, match="its decoder cannot make sense of it"):
        parse(whole, ".laz")
    os.write(2, b"heard again")
    assert capfd.readouterr().err == "heard again"


def test_a_true_vertex_at_the_origin_of_a_large_regular_mesh_is_kept():
    angle, z = np.meshgrid(np.arange(16) * np.pi / 8 + 0.3, np.linspace(0, 300, 19701))
    side = np.column_stack([8 * np.cos(angle.ravel()), 8 * np.sin(angle.ravel()), z.ravel()])
    vertices = np.vstack([side, [[0, 0, 0], [0, 0, 300]]])
    assert len(finite_scan(vertices, tube_faces(19701, 16, closed=True)).points) == len(vertices)
