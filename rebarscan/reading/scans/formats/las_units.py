"""The units of a LAS file, from its GeoTIFF keys or its well-known text. Heights may have one of their own."""

import re
from typing import Any

_PROJECTION, _LINEAR_UNIT, _VERTICAL_SYSTEM, _VERTICAL_UNIT = 3072, 3076, 4096, 4099  # GeoTIFF's keys
_SURVEY_FOOT = 1200 / 3937
_METRES_BY_CODE = {1025: 0.001, 1033: 0.01, 9001: 1.0, 9002: 0.3048, 9003: _SURVEY_FOOT, 9096: 0.9144}
# EPSG's codes, for files that name a system and no unit: the UTM zones, and the common heights of North America.
_IN_METRES = (range(32601, 32761), range(25828, 25839), range(26901, 26924))
_HEIGHTS = {5703: 1.0, 5702: _SURVEY_FOOT, 6360: _SURVEY_FOOT, 8228: 0.3048}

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


def metres_per_unit(records: list[Any], data: bytes) -> tuple[float | None, float | None]:
    """Of x and y, and of z. None is not stated."""
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    level = _METRES_BY_CODE.get(keys.get(_LINEAR_UNIT, 0))
    level = level or (1.0 if any(keys.get(_PROJECTION) in codes for codes in _IN_METRES) else None)
    up = _METRES_BY_CODE.get(keys.get(_VERTICAL_UNIT, 0)) or _HEIGHTS.get(keys.get(_VERTICAL_SYSTEM, 0))
    # The system as text stands before the points or after them.
    system = _SYSTEM.search(ends := data[:65536] + data[-65536:])
    in_text = _in_text(ends[system.start() :].partition(b"\0")[0]) if system else {}
    return level or in_text.get(False), up or in_text.get(True)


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
