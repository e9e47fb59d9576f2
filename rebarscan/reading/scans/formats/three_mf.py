"""3MF: the objects that its build names, from any of its model files, each moved by its transform."""

import io
import zipfile
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
from lxml import etree

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError, refused_as_damaged
from rebarscan.notices import notice
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.formats.parts import Part, joined_parts
from rebarscan.reading.scans.scan import MOST_BYTES, MOST_FACES, MOST_POINTS, Scan
from rebarscan.units import MM_PER_UNIT

_UNITS = {"micron": "um", "millimeter": "mm", "centimeter": "cm", "inch": "in", "foot": "ft", "meter": "m"}
_OF_THE_MODEL = ("model", "surface")  # the other types of object are a printer's supports, or not to be built
_MOST_PARTS, _DEEPEST = 100_000, 100


class _Use(NamedTuple):
    file: str
    number: str
    transform: Array


@dataclass
class _Object:
    kind: str = "model"
    vertices: Any = field(default_factory=lambda: array("d"))
    corners: Any = field(default_factory=lambda: array("q"))
    components: list[_Use] = field(default_factory=list)


@dataclass
class _Model:
    unit: str = "mm"
    objects: dict[str, _Object] = field(default_factory=dict)
    build: list[_Use] = field(default_factory=list)


def read_3mf(data: bytes) -> Scan:
    with refused_as_damaged("a 3MF file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_count(sum(part.file_size for part in archive.infolist()), "bytes, once unpacked,", MOST_BYTES)
        names = {_key(name): name for name in archive.namelist()}

        @cache
        def model(key: str) -> _Model:
            if key not in names:
                raise RebarScanError(f"it lacks the model file {key[:80]!r}, which it names")
            with archive.open(names[key]) as file:
                return _model(file, key)

        root, parts, left_out, visits = model(_root(archive, names)), list[Part](), 0, 0
        due = [(use, root.unit, 0) for use in reversed(root.build)]
        while due:
            use, unit, depth = due.pop()
            if (found := (own := model(use.file)).objects.get(use.number)) is None or depth > _DEEPEST:
                raise RebarScanError(f"is damaged: its object {use.number[:20]!r} is missing, or is part of itself")
            check_count(visits := visits + 1, "parts", _MOST_PARTS)
            if found.kind not in _OF_THE_MODEL and not found.components:  # a group has no type of its own
                left_out += 1
                continue
            placed = use.transform @ np.diag([MM_PER_UNIT[own.unit] / MM_PER_UNIT[unit]] * 3 + [1])
            due += [
                (each._replace(transform=placed @ each.transform), own.unit, depth + 1)
                for each in found.components[::-1]
            ]
            if found.vertices:
                faces = np.frombuffer(found.corners, np.int64).reshape(-1, 3) if found.corners else None
                parts.append(Part(np.frombuffer(found.vertices).reshape(-1, 3), faces, placed))
        text = f"{left_out} object(s) that the file marks as support, or as no part of the model, were left out."
        return joined_parts(parts, root.unit, *[notice("supports_left_out", text)] * bool(left_out))


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").casefold()


def _root(archive: zipfile.ZipFile, names: dict[str, str]) -> str:
    if "_rels/.rels" in names:
        with archive.open(names["_rels/.rels"]) as file:
            for link in _elements(file, "Relationship"):
                if link.get("Type", "").endswith("/3dmodel"):
                    return _key(link.get("Target"))
    return "3d/3dmodel.model"


def _elements(file: Any, *tags: str) -> Iterator[Any]:
    for _, element in etree.iterparse(file, tag=[f"{{*}}{tag}" for tag in tags], resolve_entities=False):
        yield element
        element.clear()
        if element.getprevious() is not None and element.getparent() is not None:
            del element.getparent()[0]  # or the tree would keep an element for each vertex


def _model(file: Any, key: str) -> _Model:
    model, current = _Model(), _Object()
    for element in _elements(file, "vertex", "triangle", "component", "object", "item", "model"):
        tag, get = element.tag.rpartition("}")[2], element.get
        if tag == "triangle":
            current.corners.extend((int(get("v1")), int(get("v2")), int(get("v3"))))
        elif tag == "vertex":
            current.vertices.extend((float(get("x")), float(get("y")), float(get("z"))))
        elif tag == "object":
            check_count(len(current.vertices) // 3, "points", MOST_POINTS)
            check_count(len(current.corners) // 3, "triangles", MOST_FACES)
            current.kind, model.objects[get("id")], current = get("type", "model"), current, _Object()
        elif tag != "model":
            path = next((_key(value) for name, value in element.items() if name.endswith("}path")), key)
            rows = np.array(get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split(), float).reshape(4, 3)
            use = _Use(path, get("objectid"), np.r_[rows.T, [[0, 0, 0, 1]]])
            (model.build if tag == "item" else current.components).append(use)
        elif (unit := get("unit", "millimeter")) in _UNITS:
            model.unit = _UNITS[unit]
        else:
            raise RebarScanError(f"its unit {unit[:20]!r} is none of 3MF's")
    return model
