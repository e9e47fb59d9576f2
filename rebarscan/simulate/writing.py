"""Simulated scans as files, each marked as simulated."""

import numpy as np

from rebarscan._numerics.arrays import Array

MARK = b"Simulated by rebarscan; not a real bar. Units: mm"
MESH_SUFFIXES = (".stl", ".ply", ".obj")


def cloud_bytes(points: Array, separator: str = " ") -> bytes:
    return b"# " + MARK + b"\n" + _lines(separator.join(["%.3f"] * 3), points)


def mesh_bytes(vertices: Array, faces: Array, suffix: str) -> bytes:
    if suffix == ".obj":
        return b"# " + MARK + b"\n" + _lines("v %.4f %.4f %.4f", vertices) + _lines("f %d %d %d", faces + 1)
    if suffix == ".stl":
        facets = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
        facets["corners"] = corners = vertices[faces]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
        return MARK.ljust(80) + len(faces).to_bytes(4, "little") + facets.tobytes()
    lists = np.zeros(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    lists["count"], lists["corners"] = 3, faces
    header = [
        "ply", "format binary_little_endian 1.0", f"comment {MARK.decode()}", f"element vertex {len(vertices)}",
        *(f"property float {axis}" for axis in "xyz"), f"element face {len(faces)}",
        "property list uchar int vertex_indices", "end_header", "",
    ]  # fmt: skip
    return "\n".join(header).encode() + vertices.astype("<f4").tobytes() + lists.tobytes()


def _lines(form: str, rows: Array) -> bytes:
    blocks = (rows[start : start + 100_000] for start in range(0, len(rows), 100_000))
    return b"".join((f"{form}\n" * len(block) % tuple(block.ravel().tolist())).encode() for block in blocks)
