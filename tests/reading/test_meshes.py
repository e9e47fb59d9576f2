import struct

import numpy as np
import pytest
import trimesh

from rebarscan import RebarScanError
from rebarscan.reading.scans import parse

SHAPE = trimesh.creation.icosphere(1, radius=7.3)
SQUARE = [[0, 0, 0], [2, 0, 0], [2, 2, 0.5], [0, 2, 0]]
EXPORTS = {
    "binary STL": (".stl", SHAPE.export(file_type="stl")),
    "binary STL that starts with solid": (".stl", b"solid bar".ljust(80) + SHAPE.export(file_type="stl")[80:]),
    "ASCII STL": (".stl", SHAPE.export(file_type="stl_ascii").encode()),
    "binary PLY": (".ply", SHAPE.export(file_type="ply")),
    "ASCII PLY": (".ply", SHAPE.export(file_type="ply", encoding="ascii")),
    "OBJ": (".obj", SHAPE.export(file_type="obj", include_normals=True).encode()),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_what_trimesh_writes_is_read(name):
    suffix, data = EXPORTS[name]
    scan = parse(data, suffix)
    assert scan.points.dtype == np.float64
    assert len(scan.points) == len(SHAPE.vertices)
    assert scan.points[scan.faces] == pytest.approx(SHAPE.triangles, abs=1e-6)


@pytest.mark.parametrize("name", ["ASCII STL", "ASCII PLY", "OBJ"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_meshes_saved_on_windows(name, encoding):
    suffix, data = EXPORTS[name]
    scan = parse(data.decode().replace("\n", "\r\n").encode(encoding), suffix)
    assert scan.points[scan.faces] == pytest.approx(SHAPE.triangles, abs=1e-6)


@pytest.mark.parametrize("name", [name for name in EXPORTS if name != "OBJ"])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.7, 0.97])
def test_a_truncated_mesh_is_refused(name, share):
    suffix, data = EXPORTS[name]
    with pytest.raises(RebarScanError, match=r"truncated|cut short|does not have"):
        parse(data[: int(share * len(data))], suffix)


@pytest.mark.parametrize(("order", "form"), [("<", "little"), (">", "big")])
@pytest.mark.parametrize("with_faces", [True, False])
def test_ply_of_either_byte_order_with_extra_elements(order, form, with_faces):
    header = f"""ply
format binary_{form}_endian 1.0
element camera 1
property float zoom
element vertex 4
property uchar red
property double z
property double x
property double y
element face {2 * with_faces}
property list uchar int vertex_indices
property short flags
element edge 1
property list uchar ushort ends
end_header
"""
    body = struct.pack(order + "f", 1) + b"".join(struct.pack(order + "Bddd", 9, z, x, y) for x, y, z in SQUARE)
    body += (struct.pack(order + "B4ih", 4, 0, 1, 2, 3, 0) + struct.pack(order + "B3ih", 3, 3, 1, 0, 0)) * with_faces
    scan = parse(header.encode() + body + struct.pack(order + "B2H", 2, 0, 1), ".ply")
    assert scan.points.tolist() == SQUARE
    assert scan.faces.tolist() == [[0, 1, 2], [0, 2, 3], [3, 1, 0]] if with_faces else scan.faces is None


def test_obj_with_polygons_slashes_and_backward_numbers():
    text = "# part\nmtllib a.mtl\n" + "".join("v {} {} {} 1 0 0\nvn 0 0 1\n".format(*p) for p in SQUARE)
    scan = parse((text + "g top\nf 1/1/1 2//2 3/3 4\nf -1 -3 \\\n -4\n").encode(), ".obj")
    assert (scan.points.tolist(), scan.faces.tolist()) == (SQUARE, [[0, 1, 2], [0, 2, 3], [3, 1, 0]])


def ply(count, body=b""):
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    return f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n".encode() + body


@pytest.mark.parametrize(
    ("suffix", "data", "cause"),
    [
        (".ply", ply(10**12), "pass the limit"),
        (".ply", ply(40_000_000, bytes(24)), "claims 40,000,000 of 'vertex', and it holds 2"),
        (".ply", ply(1, b"\1" * 24), "holds more than"),
        (".ply", b"1 2 3\n", "not a PLY"),
        (".stl", bytes(80) + b"\xff\xff\xff\xff" + bytes(100), "claims 4,294,967,295 triangles, and it holds 2"),
        (".stl", b"1 2 3\n" * 50, "not an STL"),
        (".stl", ply(1, bytes(12)), "is a PLY file"),
        (".obj", b"v 0 0 0\nv 1 0 0\nf 1 2 3\n", "line 3: a face uses a vertex"),
        (".obj", b"v 0 0 0\nv 1 0\n", "line 2: a vertex is damaged"),
        (".obj", b"v 0 0 0\nv 1 0 0\nv 1 1 0\nf 1 2", "line 4: a face is damaged"),
        (".obj", b"\x64\x86\x03\x00\x00", "not an OBJ"),
    ],
)
def test_refusals(suffix, data, cause):
    with pytest.raises(RebarScanError, match=cause):
        parse(data, suffix)
