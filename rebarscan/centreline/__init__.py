"""From a raw cloud to the track of each bar, a smooth curve along one, and polar coordinates about the curve."""

from rebarscan.centreline.bends import Arc, find_bends
from rebarscan.centreline.curve import Centreline, fit_centreline
from rebarscan.centreline.sampling import PointSample
from rebarscan.centreline.scene import Scene, find_bars
from rebarscan.centreline.tracking import Track
from rebarscan.centreline.unrolling import Unrolled, unroll

__all__ = [
    "Arc",
    "Centreline",
    "PointSample",
    "Scene",
    "Track",
    "Unrolled",
    "find_bars",
    "find_bends",
    "fit_centreline",
    "unroll",
]
