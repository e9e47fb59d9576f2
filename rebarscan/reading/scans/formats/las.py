"""ASPRS LAS and its compressed form LAZ, through laspy. Only a coordinate system in the file gives a unit."""

import io
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from rebarscan.errors import RebarScanError, refused_as_damaged
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import check_count
from rebarscan.reading.quiet import without_panic_text
from rebarscan.reading.scans.formats.las_units import metres_per_unit
from rebarscan.reading.scans.limits import las_point_count
from rebarscan.reading.scans.scan import MOST_POINTS, Scan, finite_scan

_BY_METRES = {0.001: "mm", 0.01: "cm", 1.0: "m", 0.0254: "in", 0.3048: "ft"}
_RECORD_HEADER = 54  # bytes
_CHUNK = 1 << 24  # bytes, so that a false count takes no memory


def read_las(data: bytes) -> Scan:
    import laspy
    import lazrs

    if not data.startswith(b"LASF") or len(data) < 227:
        raise RebarScanError("is not a LAS or LAZ file, or is truncated in its header")
    check_count(claimed := las_point_count(data), "points", MOST_POINTS)
    body, records = (int.from_bytes(data[at : at + 4], "little") for at in (96, 100))
    if not _RECORD_HEADER * records < body <= len(data):
        raise RebarScanError("is truncated or damaged: its header points past its end")
    is_packed, width = data[104] >= 128, max(int.from_bytes(data[105:107], "little"), 1)
    if not is_packed and (held := (len(data) - body) // width) < claimed:
        raise RebarScanError(f"is truncated: its header claims {claimed:,} points, and it holds {held:,}")
    if is_packed:
        _check_chunk_table(data, body, claimed)
    with (
        refused_as_damaged("a LAS or LAZ file"),
        without_panic_text() if is_packed else nullcontext(),
        np.errstate(all="ignore"),
        laspy.open(io.BytesIO(data), laz_backend=laspy.LazBackend.Lazrs, read_evlrs=False) as file,
    ):
        if any(lazrs.LazVlr(each.record_data).item_size() != width for each in file.header.vlrs.get("LasZipVlr")):
            raise RebarScanError("is damaged: its header and its compression disagree on the size of a point")
        # A point that is withheld counts as deleted.
        read = file.chunk_iterator(_CHUNK // width)
        chunks = [np.c_[each.x, each.y, each.z][np.asarray(each.withheld) == 0] for each in read]
        units, height, notices = _units(*metres_per_unit(file.header.vlrs, data))
        points = np.concatenate(chunks or [np.zeros((0, 3))])
        points[:, 2] *= height
        scale = float(np.abs(file.header.scales * [1, 1, height]).max())
    return replace(finite_scan(points, None, units, *notices), _rounding=scale)


def _check_chunk_table(data: bytes, body: int, claimed: int) -> None:
    """The decoder takes the memory that this table asks for, and aborts the process if there is none."""
    table = int.from_bytes(data[body : body + 8], "little", signed=True)
    table = int.from_bytes(data[-8:], "little") if table == -1 else table
    if not body < table <= len(data) - 8 or int.from_bytes(data[table + 4 : table + 8], "little") > claimed + 1:
        raise RebarScanError("is truncated or damaged: the table of its compressed points is missing")


def _units(level: float | None, up: float | None, has_system: bool) -> tuple[str | None, float, list[Notice]]:
    """The unit of x and y, and the factor that brings z to it."""
    unit = level and _BY_METRES.get(round(level, 4))
    if has_system and not unit and (level or not up):
        cause = f"is {level:.5g} m, which is no unit that is read" if level else "is unknown, or no length"
        return (
            None,
            1,
            [notice("unit_unknown", f"The unit of the file's coordinate system {cause}. Check the bar's diameter.")],
        )
    if level and up and abs(up / level - 1) > 1e-5:
        text = f"The file's heights are in units of {up:.5g} m, and its x and y in {level:.5g} m; z was converted."
        return unit or None, up / level, [notice("unit_converted", text)]
    text = f"The file states only the unit of its heights, {up or 0:.5g} m. Its x and y were taken to have the same."
    if up and not level:
        return _BY_METRES.get(round(up, 4)), 1, [notice("unit_of_heights", text)]
    return unit or None, 1, []
