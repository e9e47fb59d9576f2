"""PLY, as text or in either byte order."""

import re
from dataclasses import dataclass, field

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.notices import notice
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii._numbers import BLANK
from rebarscan.reading.scans.ascii.headers import stated_unit
from rebarscan.reading.scans.ascii.lines import Marks, read_lines
from rebarscan.reading.scans.scan import MOST_FACES, MOST_POINTS, Scan, fan_triangles, finite_scan

_TYPES = {
    name: code
    for code, names in {
        "i1": "char int8", "u1": "uchar uint8", "i2": "short int16", "u2": "ushort uint16", "i4": "int int32",
        "u4": "uint uint32", "i8": "int64", "u8": "uint64", "f4": "float float32", "f8": "double float64",
    }.items()
    for name in names.split()
}  # fmt: skip
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_LONGEST_HEADER = 1 << 20


@dataclass(frozen=True)
class _Property:
    name: str
    type: str
    count_type: str | None = None  # of a list


@dataclass
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)

    def column(self, *names: str) -> int:
        for column, each in enumerate(self.properties):
            if each.name in names:
                return column
        raise RebarScanError(f"the PLY element '{self.name}' has no property '{names[0]}'")

    def corner_column(self) -> int:
        column = self.column("vertex_indices", "vertex_index")
        if self.properties[column].count_type is None or self.properties[column].type[0] == "f":
            raise RebarScanError("the PLY faces are not lists of vertex numbers")
        return column

    def truncated(self, held: int) -> RebarScanError:
        return RebarScanError(f"is truncated: its header claims {self.count:,} of '{self.name}', and it holds {held:,}")


def read_ply(data: bytes) -> Scan:
    if not data.startswith(b"ply"):
        data = narrow(data).lstrip()
    if data[:3].lower() != b"ply":
        raise RebarScanError("is not a PLY file: it does not start with 'ply'")
    end = re.search(rb"[\r\n]\s{0,9}end_header[ \t]*", data[:_LONGEST_HEADER])
    if end is None:
        raise RebarScanError("is truncated or damaged: its PLY header has no end")
    header = [decode_line(line) for line in data[: end.start()].splitlines()]
    order, elements = _parse_header(header)
    vertex = next((element for element in elements if element.name == "vertex"), None)
    if vertex is None or vertex.count == 0:
        raise RebarScanError("holds no points")
    if any(each.count_type for each in vertex.properties[: max(vertex.column(axis) for axis in "xyz") + 1]):
        raise RebarScanError("its PLY vertices have a list before their coordinates, which is not supported")
    if order:
        # The first byte of the body may itself be a line feed, so the header's own line ending decides.
        body = end.end() + (2 if data[end.end() : end.end() + 2] == b"\r\n" and b"\r\n" in data[: end.end()] else 1)
        points, faces = _read_binary(data, body, order, elements)
    else:
        points, faces = _read_ascii(data, len(data[: end.end()].splitlines()), elements, vertex)
    strips = any(element.name == "tristrips" and element.count for element in elements)
    notices = [notice("strips_ignored", "The PLY triangle strips were not read; only the vertices are used.")] * strips
    return finite_scan(points, faces, stated_unit(header), *notices)


def _parse_header(lines: list[str]) -> tuple[str, list[_Element]]:
    order, elements = None, list[_Element]()
    for number, line in enumerate(lines[1:], 2):
        match line.lower().split():
            case [] | ["comment" | "obj_info", *_]:
                pass
            case ["format", form, *_] if form in _ORDERS:
                order = _ORDERS[form]
            case ["element", name, count] if re.fullmatch("[0-9]{1,30}", count):
                check_count(int(count), f"of '{name}'", MOST_POINTS if name == "vertex" else MOST_FACES)
                if any(name == element.name for element in elements):
                    raise RebarScanError(f"line {number}: the PLY header declares '{name}' twice")
                elements.append(_Element(name, int(count)))
            case ["property", "list", count, kind, name] if elements and kind in _TYPES and "int" in _kind(count):
                elements[-1].properties.append(_Property(name, _TYPES[kind], _TYPES[count]))
            case ["property", kind, name, *_] if elements and kind in _TYPES:
                elements[-1].properties.append(_Property(name, _TYPES[kind]))
            case _:
                raise RebarScanError(f"line {number}: the PLY header is damaged: {line[:60]!r}")
    if order is None:
        raise RebarScanError("its PLY header names no format")
    return order, [element for element in elements if element.properties]


def _kind(type_name: str) -> str:
    return np.dtype(_TYPES.get(type_name, "f4")).name


def _read_ascii(data: bytes, first: int, elements: list[_Element], vertex: _Element) -> tuple[Array, Array | None]:
    decimal = "," if re.search(rb"\d,\d", data[:_LONGEST_HEADER].partition(b"end_header")[2]) else "."
    lines = read_lines(
        data, Marks(decimal=decimal), tuple(vertex.column(axis) for axis in "xyz"), MOST_POINTS + MOST_FACES
    )
    remaining = first + np.flatnonzero(lines.kinds[first:] != BLANK)
    points, faces = np.zeros((0, 3)), None
    for element in elements:
        own, remaining = remaining[: element.count], remaining[element.count :]
        if len(own) < element.count:
            raise element.truncated(len(own))
        if element is vertex:
            fixed = not any(each.count_type for each in element.properties)
            if fixed and len(odd := own[lines.fields[own] != min(len(element.properties), 255)]):
                raise lines.refusal(
                    int(odd[0]), f"a vertex does not have the header's {len(element.properties)} values"
                )
            points = lines.coordinates(own)
        elif element.name == "face" and element.count:
            skip = element.corner_column()
            if any(each.count_type for each in element.properties[:skip]):
                raise RebarScanError("its PLY faces have another list before their vertices, which is not supported")
            faces = fan_triangles(*lines.corners(own, skip, counted=True))
    if len(remaining):
        raise lines.refusal(int(remaining[0]), "the file holds more than its header declares")
    return points, faces


def _read_binary(data: bytes, offset: int, order: str, elements: list[_Element]) -> tuple[Array, Array | None]:
    points, faces = np.zeros((0, 3)), None
    for element in (element for element in elements if element.count):
        blocks, offset = _read_records(data, offset, order, element)
        if element.name == "vertex":
            with np.errstate(invalid="ignore"):
                axes = [np.concatenate([b[f"p{element.column(axis)}"] for b in blocks]).astype(float) for axis in "xyz"]
            points = np.stack(axes, axis=1)
        elif element.name == "face":
            lists = [block[f"p{element.corner_column()}"] for block in blocks]
            counts = np.repeat([corners.shape[1] for corners in lists], [len(corners) for corners in lists])
            faces = fan_triangles(np.concatenate([corners.ravel() for corners in lists]).astype(np.int64), counts)
    if data[offset : offset + 4096].strip(b"\0 \r\n"):
        raise RebarScanError("is damaged: it holds more than its PLY header declares")
    return points, faces


def _read_records(data: bytes, offset: int, order: str, element: _Element) -> tuple[list[Array], int]:
    """Runs of records whose lists have the same lengths: one run for a mesh of triangles."""
    blocks, done, window = [], 0, element.count
    while done < element.count:
        layout, lengths = _layout_at(data, offset, order, element, done)
        count = min(window, element.count - done, (len(data) - offset) // layout.itemsize)
        records = np.frombuffer(data, layout, count, offset)
        for name, length in lengths.items():
            if len(other := np.flatnonzero(records[name] != length)):
                records = records[: other[0]]
        blocks.append(records)
        done, offset, window = done + len(records), offset + records.nbytes, 2 * len(records) + 8
    return blocks, offset


def _layout_at(data: bytes, offset: int, order: str, element: _Element, done: int) -> tuple[np.dtype, dict[str, int]]:
    fields: list[tuple[str, str, tuple[int, ...]]] = []
    lengths = {}
    for number, each in enumerate(element.properties):
        shape: tuple[int, ...] = ()
        if each.count_type:
            size = int(each.count_type[1])
            shape = (int.from_bytes(data[offset : offset + size], "little" if order == "<" else "big"),)
            if shape[0] >= min(2 ** (8 * size - (each.count_type[0] == "i")), 1 << 27):
                raise RebarScanError(f"is damaged: a list in '{element.name}' has an impossible length")
            fields.append((f"n{number}", order + each.count_type, ()))
            lengths[f"n{number}"], offset = shape[0], offset + size
        offset += int(each.type[1]) * (shape[0] if shape else 1)
        if offset > len(data):
            raise element.truncated(done)
        fields.append((f"p{number}", order + each.type, shape))
    return np.dtype(fields), lengths
