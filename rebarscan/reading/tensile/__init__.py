"""From a testing machine's export to the stress and the strain that it recorded."""

from rebarscan.reading.tensile.record import Record, Stretch, parse_tensile_test
from rebarscan.reading.tensile.specimen import Specimen

__all__ = ["Record", "Specimen", "Stretch", "parse_tensile_test"]
