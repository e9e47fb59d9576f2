"""Dataclasses with arrays in them, to and from a NumPy archive. Unlike a pickle, it can hold no code."""

import io
import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import refused_as_damaged

Packed = TypeVar("Packed")
_ARRAY = "$array"


def pack(value: Any, **beside: Array) -> bytes:
    """The archive of a dataclass. The arrays `beside` it can be read alone."""
    arrays = dict(beside)

    def plain(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            arrays[name := str(len(arrays))] = part
            return {_ARRAY: name}
        return (
            part.item()
            if isinstance(part, np.generic)
            else {each.name: getattr(part, each.name) for each in fields(part)}
        )

    tree = np.frombuffer(json.dumps(value, default=plain).encode(), np.uint8)
    # One block, as each member of an archive is slow to open.
    packed = {name: np.ascontiguousarray(each) for name, each in arrays.items() if name not in beside}
    shapes = json.dumps({name: (each.dtype.str, each.shape) for name, each in packed.items()}).encode()
    block = b"".join(each.tobytes() + bytes(-each.nbytes % 8) for each in packed.values())
    members: dict[str, Any] = {"shapes": np.frombuffer(shapes, np.uint8), "block": np.frombuffer(block, np.uint8)}
    np.savez(content := io.BytesIO(), tree=tree, **members, **cast(Any, beside))
    return content.getvalue()


def unpack(kind: type[Packed], data: bytes) -> Packed:
    """The dataclass of that kind which `pack` stored."""
    with refused_as_damaged("a stored geometry"), np.lib.npyio.NpzFile(io.BytesIO(data)) as archive:
        block, arrays, offset = archive["block"], {}, 0
        for name, (dtype, shape) in json.loads(archive["shapes"].tobytes()).items():
            arrays[name] = np.frombuffer(block, dtype, int(np.prod(shape)), offset).reshape(shape)
            offset += arrays[name].nbytes + -arrays[name].nbytes % 8
        return cast(Packed, typed(kind, json.loads(archive["tree"].tobytes()), arrays))


def typed(kind: Any, value: Any, arrays: Mapping[str, Array]) -> Any:
    """JSON's value as that type. What an earlier release did not store takes its default, or else is empty."""
    if isinstance(value, dict) and _ARRAY in value:
        return arrays[value[_ARRAY]]
    origin, inner = get_origin(kind), get_args(kind)
    if origin is list:
        return [typed(inner[0], item, arrays) for item in value or ()]
    if value is None:
        return None
    if origin in (Union, UnionType):
        return typed(inner[0], value, arrays)
    if origin is dict:
        return {key: typed(inner[1], item, arrays) for key, item in value.items()}
    if origin is tuple:
        return tuple(value)
    if isinstance(kind, type) and is_dataclass(kind):
        names = (each.name for each in fields(kind) if each.name in value or each.default is MISSING)
        return kind(**{name: typed(_hints(kind)[name], value.get(name), arrays) for name in names})
    return value


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
