"""The cleaned cloud as PLY, with the depth lost at each point."""

import numpy as np

from rebarscan.analysis import Result
from rebarscan.fate import Fate
from rebarscan.plots.surface import depth_scale
from rebarscan.surface import point_fates
from rebarscan.units import MM_PER_UNIT

# CloudCompare loads properties that start with "scalar_" as scalar fields.
_PROPERTIES = {
    "x": "double", "y": "double", "z": "double", "red": "uchar", "green": "uchar", "blue": "uchar",
    "scalar_depth_lost_mm": "float", "scalar_station_mm": "float",
}  # fmt: skip
_TYPES = {"double": "<f8", "uchar": "u1", "float": "<f4"}


def cleaned_cloud(result: Result) -> bytes:
    """In the scan's own frame and unit, so that it lies on the original."""
    bar, unit = result._damage.bar, result.provenance.units
    points, grid = bar.points, bar.surface.grid
    kept = point_fates(bar)[points.index] == Fate.KEPT
    station, column = points.station[kept], np.rint(points.turn[kept] * grid.columns).astype(np.intp) % grid.columns
    depth = np.maximum(result._damage.unstretched_depth(np.arange(grid.rows)), 0)[bar.row_at(station), column]
    coordinates = bar.cloud[points.index[kept]] / MM_PER_UNIT[unit]
    colours = depth_scale(result).rgba(depth)[:, :3]
    layout = [(name, _TYPES[kind]) for name, kind in _PROPERTIES.items()]
    records = np.rec.fromarrays([*coordinates.T, *colours.T, depth, station], dtype=layout)
    header = ["ply", "format binary_little_endian 1.0", f"comment units {unit}", f"element vertex {len(records)}"]
    header += [f"property {kind} {name}" for name, kind in _PROPERTIES.items()]
    return "\n".join([*header, "end_header", ""]).encode() + records.tobytes()
