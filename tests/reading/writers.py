"""Small files with the traits of scanners' exports. Each takes points in mm, and holds them as its format asks."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.transform import Rotation

POSES = [
    (Rotation.from_euler("xyz", [0.3, -1.1, 2.0]), np.array([0.4, -0.2, 0.1])),
    (Rotation.from_euler("xyz", [-2.2, 0.5, 0.7]), np.array([-0.3, 0.5, 0.2])),
]


def set_ups(points):
    """Each half of the points in metres, in the frame of its own set-up."""
    for half, (turn, shift) in zip(np.array_split(points / 1000, 2), POSES, strict=True):
        yield turn.inv().apply(half - shift), turn, shift


def lines(rows, form="%.8f"):
    np.savetxt(text := io.BytesIO(), rows, form)
    return text.getvalue()


def ptx(points, form="%.8f"):
    blocks = []
    for own, turn, shift in set_ups(points):
        axes, rows = turn.as_matrix().T, np.c_[np.r_[own, np.zeros((2, 3))], np.full(len(own) + 2, 0.5)]
        transform = np.c_[np.r_[axes, [shift]], [0, 0, 0, 1]]
        blocks += [b"1\n%d\n" % len(rows), lines(np.r_[[shift], axes]), lines(transform), lines(rows, form)]
    return b"".join(blocks)


def e57(points):
    import pye57

    with TemporaryDirectory() as folder:
        with pye57.E57(str(path := Path(folder, "scan.e57")), "w") as file:
            for own, turn, shift in set_ups(points):
                data = {f"cartesian{axis}": np.r_[values, 9] for axis, values in zip("XYZ", own.T, strict=True)}
                data["cartesianInvalidState"] = np.r_[np.zeros(len(own), np.int8), np.int8(2)]
                file.write_scan_raw(data, rotation=np.roll(turn.as_quat(), 1), translation=shift)
        return path.read_bytes()


def with_e57_checksums(data):
    """Each page of 1,024 bytes ends in the CRC-32C of the rest."""
    for start in range(0, len(data), 1024):
        crc = 0xFFFFFFFF
        for byte in data[start : start + 1020]:
            crc ^= byte
            for _ in range(8):
                crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
        data[start + 1020 : start + 1024] = (crc ^ 0xFFFFFFFF).to_bytes(4, "big")
    return data


def las(points, packed=False, scale=0.001, in_metres=False, version="1.2"):
    import laspy

    header = laspy.LasHeader(point_format=6 if version == "1.4" else 0, version=version)
    header.scales, header.offsets = [scale] * 3, [0, 0, 0]
    if in_metres:
        system = 'PROJCS["x",GEOGCS["y",UNIT["degree",0.0174532925]],UNIT["metre",1]]'
        header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(system))
    data = laspy.LasData(header)
    data.x, data.y, data.z = np.r_[points / (1000 if in_metres else 1), [[9, 9, 9]]].T
    data.withheld = np.arange(len(points) + 1) == len(points)
    data.write(content := io.BytesIO(), do_compress=packed)
    return content.getvalue()


def pcd(points, encoding):
    """With padding and a lone normal, as PCL writes them."""
    count = len(points)
    header = (
        "VERSION 0.7\nFIELDS normal_x _ x y z _\nSIZE 4 1 4 4 8 1\nTYPE F U F F F U\nCOUNT 1 4 1 1 1 12\n"
        f"WIDTH {count}\nHEIGHT 1\nVIEWPOINT 5 0 0 1 0 0 0\nPOINTS {count}\nDATA {encoding}\n"
    ).encode()
    records = np.zeros(count, [("n", "<f4"), ("a", "V4"), ("x", "<f4"), ("y", "<f4"), ("z", "<f8"), ("b", "V12")])
    records["x"], records["y"], records["z"] = points.T
    if encoding == "ascii":
        return header + lines(np.c_[np.zeros(count), points])
    if encoding == "binary":
        return header + records.tobytes()
    plain = b"".join(records[name].tobytes() for name in "nxyz")
    # One zero, repeated nine times by a long reference; then plain runs.
    runs = (plain[at : at + 32] for at in range(10, len(plain), 32))
    packed = bytes([0, 0, 7 << 5, 0, 0]) + b"".join(bytes([len(run) - 1]) + run for run in runs)
    return header + np.array([len(packed), len(plain)], "<u4").tobytes() + packed


def three_mf(vertices, faces):
    """In centimetres, as a component that is moved and then turned."""
    (turn, shift), step = POSES[0], np.array([1.0, 2.0, 3.0])
    own = turn.inv().apply(vertices / 10 - shift) - step
    outer = " ".join(f"{value:.12f}" for value in np.r_[turn.as_matrix().T.ravel(), shift])
    model = (
        '<?xml version="1.0"?><model unit="centimeter" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">'
        '<resources><object id="1" type="model"><mesh><vertices>'
        + "".join(f'<vertex x="{x:.7f}" y="{y:.7f}" z="{z:.7f}"/>' for x, y, z in own)
        + "</vertices><triangles>"
        + "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in faces)
        + '</triangles></mesh></object><object id="2" type="model"><components>'
        '<component objectid="1" transform="1 0 0 0 1 0 0 0 1 1 2 3"/></components></object></resources>'
        f'<build><item objectid="2" transform="{outer}"/></build></model>'
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("3D/3dmodel.model", model)
    return content.getvalue()
