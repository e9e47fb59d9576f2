"""From a testing machine's export to its columns of readings, what their headings say, and the specimen's sizes."""

from rebarscan.reading.tensile.channels import KINDS, LOADS, Channel
from rebarscan.reading.tensile.export import Export, Said, parse_tensile_test
from rebarscan.reading.tensile.specimen import Specimen

__all__ = ["KINDS", "LOADS", "Channel", "Export", "Said", "Specimen", "parse_tensile_test"]
