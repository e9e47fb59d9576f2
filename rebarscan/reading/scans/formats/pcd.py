"""The Point Cloud Library's PCD, as text, binary or compressed. Its VIEWPOINT is the sensor's, and moves no point."""

import re
from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii._numbers import BLANK
from rebarscan.reading.scans.ascii.headers import stated_unit
from rebarscan.reading.scans.ascii.lines import Marks, read_lines
from rebarscan.reading.scans.formats._lzf import unpack_lzf
from rebarscan.reading.scans.scan import MOST_POINTS, Scan, finite_scan

_PADDING = "_"
_MOST_PACKING = 88  # LZF repeats at most 264 bytes for 3
_WIDEST_POINT = 1 << 20  # bytes


@dataclass(frozen=True)
class _Field:
    name: str
    type: str
    size: int
    count: int


def read_pcd(data: bytes) -> Scan:
    if not re.search(rb"(?im)^DATA[ \t]+binary", data[:65536]):
        data = narrow(data)
    start = re.search(rb"(?i)(?<![^\r\n])DATA[ \t]+(ascii|binary|binary_compressed)[ \t]*(?:\r?\n|\r)", data[:65536])
    if start is None:
        raise RebarScanError("is not a PCD file, or is truncated in its header")
    header = [decode_line(line) for line in data[: start.start()].splitlines()]
    (fields, claimed), encoding = _parse_header(header), start[1].lower()
    if encoding == b"ascii":
        points = _read_ascii(data, len(header) + 1, fields, claimed)
    else:
        with np.errstate(invalid="ignore"):
            read = _read_binary if encoding == b"binary" else _read_compressed
            points = np.stack(read(memoryview(data)[start.end() :], fields, claimed), axis=1).astype(float)
    return finite_scan(points, None, stated_unit([line for line in header if line.startswith("#")]))


def _parse_header(lines: list[str]) -> tuple[list[_Field], int]:
    entries = {words[0].upper(): words[1:] for line in lines if (words := line.split())}

    def numbers(key: str, default: list[int]) -> list[int]:
        if not all(re.fullmatch("[0-9]{1,18}", word) for word in entries.get(key, ())):
            raise RebarScanError(f"its PCD header is damaged in the line {key}")
        return [int(word) for word in entries.get(key, ())] or default

    names = [name.lower() for name in entries.get("FIELDS", entries.get("COLUMNS", []))]
    types = [each.lower() for each in entries.get("TYPE", "f" * len(names))]
    sizes, counts = numbers("SIZE", [4] * len(names)), numbers("COUNT", [1] * len(names))
    if not len(names) == len(types) == len(sizes) == len(counts):
        raise RebarScanError("its PCD header is damaged: FIELDS, SIZE, TYPE and COUNT differ in length")
    fields = [_Field(*each) for each in zip(names, types, sizes, counts, strict=True)]
    for axis in "xyz":
        own = [each for each in fields if each.name == axis]
        if len(own) != 1 or own[0].count != 1 or not re.fullmatch("f[48]|[iu][1248]", f"{own[0].type}{own[0].size}"):
            raise RebarScanError(f"its PCD header has no single number for {axis}")
    if sum(max(each.size, 1) * each.count for each in fields) > _WIDEST_POINT:
        raise RebarScanError("its PCD header is damaged: a point has an impossible size")
    claimed = numbers("POINTS", [numbers("WIDTH", [0])[0] * numbers("HEIGHT", [1])[0]])[0]
    check_count(claimed, "points", MOST_POINTS)
    if claimed == 0:
        raise RebarScanError("holds no points")
    return fields, claimed


def _starts(fields: list[_Field], in_bytes: bool = True) -> tuple[dict[str, int], int]:
    """Of each field within a point, and the point's size."""
    ends = np.cumsum([0, *(each.count * (each.size if in_bytes else 1) for each in fields)]).tolist()
    return {each.name: start for each, start in zip(fields, ends, strict=False)}, ends[-1]


def _type(fields: list[_Field], axis: str) -> str:
    return next(f"<{each.type}{each.size}" for each in fields if each.name == axis)


def _truncated(claimed: int, held: int) -> RebarScanError:
    return RebarScanError(f"is truncated: its header claims {claimed:,} points, and it holds {held:,}")


def _read_ascii(data: bytes, first: int, fields: list[_Field], claimed: int) -> Array:
    marks = Marks(decimal="," if re.search(rb"\d,\d", data[-2000:]) else ".")
    for layout in ([each for each in fields if each.name != _PADDING], fields):  # PCL writes no padding as text
        starts, width = _starts(layout, in_bytes=False)
        lines = read_lines(data, marks, tuple(starts[axis] for axis in "xyz"), 2 * MOST_POINTS)
        rows = first + np.flatnonzero(lines.kinds[first:] != BLANK)
        if len(rows) == 0 or lines.fields[rows[0]] == min(width, 255):
            break
    if len(rows) < claimed:
        raise _truncated(claimed, len(rows))
    if len(rows) > claimed:
        raise lines.refusal(int(rows[claimed]), "the file holds more than its header declares")
    if len(odd := rows[lines.fields[rows] != min(width, 255)]):
        raise lines.refusal(int(odd[0]), f"a point does not have the header's {width} values")
    return lines.coordinates(rows)


def _read_binary(body: memoryview, fields: list[_Field], claimed: int) -> list[Array]:
    starts, width = _starts(fields)
    if len(body) < claimed * width:
        raise _truncated(claimed, len(body) // width)
    if bytes(body[claimed * width :][:8192]).strip(b"\0 \r\n"):
        raise RebarScanError("is damaged: it holds more than its PCD header declares")
    return [np.ndarray(claimed, _type(fields, axis), body, starts[axis], (width,)) for axis in "xyz"]


def _read_compressed(body: memoryview, fields: list[_Field], claimed: int) -> list[Array]:
    """It holds all of one field, then all of the next."""
    packed, size = (int.from_bytes(body[at : at + 4], "little") for at in (0, 4))
    if len(body) < 8 + packed:
        raise RebarScanError(f"is truncated: it lacks {8 + packed - len(body):,} bytes of its compressed points")
    for layout in ([each for each in fields if each.name != _PADDING], fields):
        starts, width = _starts(layout)
        if size == claimed * width <= _MOST_PACKING * packed:
            unpacked = np.empty(size, np.uint8)
            if unpack_lzf(np.frombuffer(body, np.uint8, packed, 8), unpacked):
                return [np.frombuffer(unpacked, _type(fields, axis), claimed, claimed * starts[axis]) for axis in "xyz"]
    raise RebarScanError(f"is damaged: it does not unpack to the {claimed:,} points that its header claims")
