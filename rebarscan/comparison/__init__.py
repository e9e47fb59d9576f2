"""From a first fit of the bar, and a reference or an earlier scan, to the model that its strain is read against."""

from rebarscan.comparison.before import EarlierScan, Registered
from rebarscan.comparison.compared import ComparedBar, compare
from rebarscan.comparison.reference import BATCH_SPREAD, PIECE_SPREAD, OutsideKnowledge

__all__ = ["BATCH_SPREAD", "PIECE_SPREAD", "ComparedBar", "EarlierScan", "OutsideKnowledge", "Registered", "compare"]
