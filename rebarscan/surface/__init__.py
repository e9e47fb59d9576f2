"""From points and a centreline to the bar as it was scanned: its cleaned surface, its cut ends and its sections."""

from rebarscan.surface.breaks import NECK_LENGTH
from rebarscan.surface.invented import invented_points
from rebarscan.surface.labelling import patches
from rebarscan.surface.meshes import sample_faces
from rebarscan.surface.remeshing import Grid, Surface, bridged
from rebarscan.surface.removed import Cleaning, cleaning_of, point_fates
from rebarscan.surface.scanned import ScannedBar, Status, Traced, scan_surface
from rebarscan.surface.sections import area_and_perimeter
from rebarscan.surface.slicing import SlicedBar, start_slicing
from rebarscan.surface.window import check_arc

__all__ = [
    "NECK_LENGTH",
    "Cleaning",
    "Grid",
    "ScannedBar",
    "SlicedBar",
    "Status",
    "Surface",
    "Traced",
    "area_and_perimeter",
    "bridged",
    "check_arc",
    "cleaning_of",
    "invented_points",
    "patches",
    "point_fates",
    "sample_faces",
    "scan_surface",
    "start_slicing",
]
