"""Open3D's clouds and meshes, from memory."""

from typing import Any

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.reading.scans.scan import Scan, finite_scan


def from_open3d(geometry: Any) -> Scan:
    """A cloud or a triangle mesh, of the legacy or the tensor kind."""
    if hasattr(geometry, "to_legacy"):
        geometry = geometry.to_legacy()
    if type(geometry).__name__ == "TriangleMesh":
        return finite_scan(np.array(geometry.vertices), np.array(geometry.triangles))
    if type(geometry).__name__ == "PointCloud":
        return finite_scan(np.array(geometry.points))
    raise RebarScanError(f"an Open3D {type(geometry).__name__} is neither a point cloud nor a triangle mesh")
