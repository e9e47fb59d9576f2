"""Results as they lie in a folder, from this release or an earlier one."""

import csv
import io
import json
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._version import GEOMETRY, RESULT_SCHEMA
from rebarscan.analysis.packing import pack, typed, unpack
from rebarscan.analysis.result import Result
from rebarscan.errors import RebarScanError, naming, refused_as_damaged
from rebarscan.notices import notices_of
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import read_bytes
from rebarscan.settings import Settings

_MOST_BYTES = 500_000_000
_SMALL_MAP = (100, 24)


def load(path: str | os.PathLike[str]) -> Result:
    """A stored result with its profile, from its folder or its `result.json`.

    What an earlier release did not store is None or empty.
    """
    file = Path(path, "result.json") if Path(path).is_dir() else Path(path)
    content = read_result(file)
    with naming(file), refused_as_damaged("a whole result.json from rebarscan analyze"):
        result: Result = typed(Result, _up_to_date(content), {})
    with naming(file.with_name("profile.csv")):
        result = replace(result, notices=notices_of(content), profile=_profile(file.with_name("profile.csv")))
    with suppress(RebarScanError):
        geometry = read_geometry(file.parent)
        if (geometry.provenance.sha256, geometry.nominal) == (result.provenance.sha256, result.nominal):
            result = replace(result, _skin=geometry._skin, _cloud=geometry._cloud, _plan=geometry._plan)
    return replace(result, _as_stored=content)


def read_result(file: Path) -> dict[str, Any]:
    """The content of a `result.json`, checked for its schema."""
    with naming(file):
        data = read_bytes(file, _MOST_BYTES)
        with refused_as_damaged("a whole result.json from rebarscan analyze"):
            content: dict[str, Any] = json.loads(decode_line(narrow(data)))
            if str(content["schema"]) != str(RESULT_SCHEMA):
                raise RebarScanError(f"has schema {content['schema']!r}, and this version reads schema {RESULT_SCHEMA}")
            if lacking := {"name", "nominal", "weakest", "provenance", "warnings"} - content.keys():
                raise KeyError(f"it lacks {min(lacking)}")
    return content


def geometry_bytes(geometry: Result) -> bytes:
    """With a small map of the greatest depths, which an index can read by itself."""
    compact = geometry._compact()
    depth = compact._surface().even_depth
    for axis, count in enumerate(_SMALL_MAP):
        depth = np.fmax.reduceat(depth, np.arange(count) * depth.shape[axis] // count, axis)
    return pack(compact, small_map=depth.astype(np.float16))


def read_geometry(folder: Path) -> Result:
    """The result without forces that a folder keeps."""
    return unpack(Result, read_bytes(folder / GEOMETRY, _MOST_BYTES))


def _up_to_date(content: dict[str, Any]) -> dict[str, Any]:
    """With what follows from an earlier release's keys."""
    hook, provenance = content.get("hook"), content["provenance"]
    implied = {"kind": "ribbed" if content.get("ribs") else "plain", "patches": content.get("pits")}
    return implied | content | {
        "hook": hook and {"standard_under": ["EN 1992"] * hook["standard"]} | hook,
        "provenance": provenance | {"settings": Settings().to_dict() | provenance["settings"]},
    }  # fmt: skip


def _profile(file: Path) -> dict[str, Array]:
    data = read_bytes(file, _MOST_BYTES)
    with refused_as_damaged("a profile.csv as rebarscan wrote it"):
        names, *rows = filter(None, csv.reader(io.StringIO(decode_line(narrow(data)))))
        columns = dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
        numbers = {
            name: np.where(cells == "", "nan", cells).astype(float)
            for name, cells in columns.items()
            if name != "status"
        }
        return columns | numbers | {"status": columns["status"], "yielded": numbers["yielded"] > 0}
