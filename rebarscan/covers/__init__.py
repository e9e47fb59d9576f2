"""From a scanned bar to its bare steel, and a list of what lies on it: labels, gauges, coats, rust, wire, couplers."""

from rebarscan.covers.listing import Cover, covered_length
from rebarscan.covers.search import BareSteel, PerhapsCover, bare_steel

__all__ = ["BareSteel", "Cover", "PerhapsCover", "bare_steel", "covered_length"]
