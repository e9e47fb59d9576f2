"""From a first fit of the bar, and all that is known of it besides, to the model that its strain is read against."""

from rebarscan.comparison.before import EarlierScan, Registered
from rebarscan.comparison.compared import ComparedBar, compare
from rebarscan.comparison.original_size import SPREADS, TYPED, SizeReading, combined
from rebarscan.comparison.reference import OutsideKnowledge, size_fits_of

__all__ = [
    "SPREADS",
    "TYPED",
    "ComparedBar",
    "EarlierScan",
    "OutsideKnowledge",
    "Registered",
    "SizeReading",
    "combined",
    "compare",
    "size_fits_of",
]
