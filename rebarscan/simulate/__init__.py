"""Simulated bars of known geometry, for tests, benchmarks and trying the program."""

from rebarscan.simulate.bar import Bar, Dent, Leg, Neck, Patch, Pit, Severance, Zone
from rebarscan.simulate.covers import Covering
from rebarscan.simulate.load import Load, Steel
from rebarscan.simulate.ribs import Ribs
from rebarscan.simulate.rust import Rust
from rebarscan.simulate.scanner import Hole, Scanner

__all__ = [
    "Bar", "Covering", "Dent", "Hole", "Leg", "Load", "Neck", "Patch", "Pit", "Ribs", "Rust", "Scanner", "Severance",
    "Steel", "Zone",
]  # fmt: skip
