"""From scans and their results to a local web page on which each bar can be corrected and marked as checked."""

from rebarscan.review.server import serve
from rebarscan.review.session import Session
from rebarscan.review.subjects import CampaignTable, ScanFolder

__all__ = ["CampaignTable", "ScanFolder", "Session", "serve"]
