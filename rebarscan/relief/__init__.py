"""From the scanned surface to the pattern that the rolls pressed into it: its ribs, indents and marks."""

from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.pattern_search import find_pattern
from rebarscan.relief.rib_geometry import RibRow, Ribs, measure_ribs
from rebarscan.relief.rib_search import FEW_RIBS
from rebarscan.relief.ribs import MillMark, is_indented, sizes_sold
from rebarscan.relief.spread import Spread

__all__ = [
    "FEW_RIBS",
    "MillMark",
    "RibRow",
    "Ribs",
    "RolledPattern",
    "Spread",
    "find_pattern",
    "is_indented",
    "measure_ribs",
    "sizes_sold",
]
