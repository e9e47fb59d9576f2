"""The units of a LAS file, from its GeoTIFF keys or its well-known text. Heights may have one of their own."""

import re
from typing import Any

_GEODETIC, _PROJECTION, _LINEAR_UNIT, _VERTICAL_SYSTEM, _VERTICAL_UNIT = 2048, 3072, 3076, 4096, 4099  # GeoTIFF's keys
_METRE = 9001

_SYSTEM = re.compile(
    rb"\b(COMPD_CS|COMPOUNDCRS|BOUNDCRS|PROJCS|PROJCRS|PROJECTEDCRS|LOCAL_CS|ENGCRS|GEOCCS|GEODCRS|VERT_?CS)\s*\["
)
_TOKEN = re.compile(rb'"[^"]*"|(\w+)\s*\[|(\])|(,\s*(?:up|down)\b)|,\s*(\d[\d.eE+-]*)', re.IGNORECASE)
_VERTICAL = {b"VERT_CS", b"VERTCS", b"VERTCRS", b"VERTICALCRS", b"UP"}
_OF_SOMETHING_ELSE = {
    b"GEOGCS",
    b"GEOGCRS",
    b"BASEGEOGCRS",
    b"BASEGEODCRS",
    b"DATUM",
    b"CONVERSION",
    b"TARGETCRS",
    b"USAGE",
}
_OF_SOMETHING_ELSE |= {b"ABRIDGEDTRANSFORMATION"}


def metres_per_unit(records: list[Any], data: bytes) -> tuple[float | None, float | None, bool]:
    """Of x and y, and of z, or None where that is unknown; and whether the file names a coordinate system at all."""
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    # The system as text stands before the points or after them.
    system = _SYSTEM.search(ends := data[:65536] + data[-65536:])
    in_text = _in_text(ends[system.start() :].partition(b"\0")[0]) if system else {}
    level, up = (
        _of_unit(keys.get(_LINEAR_UNIT)) or in_text.get(False),
        _of_unit(keys.get(_VERTICAL_UNIT)) or in_text.get(True),
    )
    level = level or _of_system(keys.get(_PROJECTION) or keys.get(_GEODETIC), is_up=False)
    up = up or _of_system(keys.get(_VERTICAL_SYSTEM) or keys.get(_PROJECTION), is_up=True)
    return level, up, bool(system or keys.get(_PROJECTION) or keys.get(_GEODETIC) or keys.get(_LINEAR_UNIT))


def _of_unit(code: int | None) -> float | None:
    """By EPSG's register, as is a system's."""
    if not code or code == _METRE:
        return 1.0 if code else None
    from pyproj.database import get_units_map

    return next(
        (unit.conv_factor for unit in get_units_map("EPSG", "linear", True).values() if unit.code == str(code)), None
    )


def _of_system(code: int | None, is_up: bool) -> float | None:
    if not code:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_epsg(code)
    except CRSError:
        return None
    axes = [axis for axis in system.axis_info if (axis.direction in ("up", "down")) == is_up]
    return axes[0].unit_conversion_factor if axes and (is_up or not system.is_geographic) else None


def _in_text(text: bytes) -> dict[bool, float]:
    """By whether the unit is that of heights."""
    units, within = {}, list[bytes]()
    for opens, closes, upward, number in _TOKEN.findall(text):
        if opens:
            within.append(opens.upper())
        elif within and (closes or upward):
            within[-1:] = [b"UP"] * bool(upward)
        elif number and within[-1:] in ([b"UNIT"], [b"LENGTHUNIT"]) and not _OF_SOMETHING_ELSE & {*within}:
            units[bool(_VERTICAL & {*within})] = float(number)
    return {is_height: metres for is_height, metres in units.items() if 1e-9 < metres < 1e6}
