"""glTF, through trimesh: every part of the scene, moved by its transform."""

import base64
import io
import json
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

import numpy as np

from rebarscan.errors import RebarScanError, naming, refused_as_damaged
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.formats.parts import Part, joined_parts
from rebarscan.reading.scans.scan import MOST_FACES, MOST_POINTS, Scan

_ONLY_LOOKS = re.compile(r"\w+_(materials?|texture|lights)_\w+")
_TRIANGLES, _STRIP = 4, 5


def read_gltf(data: bytes, neighbour: Callable[[str], bytes] | None = None) -> Scan:
    """As JSON or as binary .glb; always in metres. `neighbour` reads a file in the same folder."""
    import trimesh

    with refused_as_damaged("a glTF file"):
        text, own = _chunks(data) if data.startswith(b"glTF") else (data, b"")
        tree = json.loads(text)
        _keep_only_shape(tree)
        for buffer in tree.get("buffers", ()):
            content = _buffer(buffer["uri"], neighbour) if "uri" in buffer else own
            if len(content) < buffer["byteLength"]:
                raise RebarScanError(f"is truncated: a buffer holds {len(content):,} of {buffer['byteLength']:,} bytes")
            buffer["uri"] = "data:application/octet-stream;base64," + base64.b64encode(content).decode()
        scene = trimesh.load_scene(io.BytesIO(json.dumps(tree).encode()), "gltf", process=False)
        return joined_parts(_parts(scene), "m")


def buffer_files(data: bytes) -> list[str]:
    """The files that a .gltf keeps its numbers in."""
    with refused_as_damaged("a glTF file"):
        addresses = [buffer["uri"] for buffer in json.loads(data).get("buffers", ()) if "uri" in buffer]
        return [_file_name(address) for address in addresses if not address.startswith("data:")]


def _chunks(data: bytes) -> tuple[bytes, bytes]:
    claimed, length = (int.from_bytes(data[at : at + 4], "little") for at in (8, 12))
    if len(data) < claimed:
        raise RebarScanError(f"is truncated: its header claims {claimed:,} bytes, and it holds {len(data):,}")
    return data[20 : 20 + length], data[28 + length :]


def _file_name(address: str) -> str:
    name = unquote(address).replace("\\", "/")
    if re.search(r":|^/|(^|/)\.\.(/|$)", name):
        raise RebarScanError(f"its buffer {address[:60]!r} lies outside its folder; export it as one .glb file")
    return name


def _buffer(address: str, neighbour: Callable[[str], bytes] | None) -> bytes:
    if address.startswith("data:"):
        return base64.b64decode(address.partition(",")[2])
    name = _file_name(address)
    with naming(f"its buffer {name}"):
        if neighbour is None:
            raise RebarScanError("no such file")
        return neighbour(name)


def _keep_only_shape(tree: dict[str, Any]) -> None:
    """Refuse what trimesh would misread in silence, and drop textures, which may name other files."""
    if needed := [name for name in tree.get("extensionsRequired", ()) if not _ONLY_LOOKS.fullmatch(name)]:
        raise RebarScanError(f"needs the glTF extension {needed[0]}; export it without compression")
    for accessor in tree.get("accessors", ()):
        check_count(accessor["count"], "values", 3 * MOST_FACES)
    for primitive in (primitive for mesh in tree.get("meshes", ()) for primitive in mesh["primitives"]):
        primitive.pop("material", None)
        position = primitive["attributes"]["POSITION"]
        check_count(tree["accessors"][position]["count"], "points", MOST_POINTS)
        used = [tree["accessors"][number] for number in (position, primitive.get("indices", position))]
        if primitive.get("mode", _TRIANGLES) > _STRIP or any("sparse" in a or "bufferView" not in a for a in used):
            raise RebarScanError("holds triangle fans or sparse data, which are not read; export plain triangles")
        primitive["attributes"] = {"POSITION": position}
    if any("bufferView" not in accessor and accessor["count"] > 1e6 for accessor in tree.get("accessors", ())):
        raise RebarScanError("is damaged: an accessor claims values that no buffer holds")
    for key in ("materials", "textures", "images", "extensionsRequired"):
        tree.pop(key, None)


def _parts(scene: Any) -> list[Part]:
    placed = ((transform, scene.geometry[name]) for transform, name in map(scene.graph.get, scene.graph.nodes_geometry))
    return [
        Part(np.asarray(part.vertices), np.asarray(part.faces) if len(getattr(part, "faces", ())) else None, transform)
        for transform, part in placed
        if not hasattr(part, "entities")  # lines
    ]
