"""Cross-sections, corrosion, yield zones and hook force from 3D scans of reinforcement bars.

The public names are these, and those of `rebarscan.mechanics` and `rebarscan.plots`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rebarscan._version import VERSION as __version__
from rebarscan.errors import RangeWarning, RebarScanError

if TYPE_CHECKING:
    from rebarscan import mechanics, plots
    from rebarscan.analysis import Result, analyze
    from rebarscan.analysis.stored import load
    from rebarscan.batch.many import analyze_many
    from rebarscan.campaign.running import analyze_campaign
    from rebarscan.export import export_solid
    from rebarscan.reading.scans import read_scan
    from rebarscan.reading.scans.scan import Scan

__all__ = [
    "RangeWarning",
    "RebarScanError",
    "Result",
    "Scan",
    "__version__",
    "analyze",
    "analyze_campaign",
    "analyze_many",
    "export_solid",
    "load",
    "mechanics",
    "plots",
    "read_scan",
]

# Imported on first use, so that `rebarscan --help` starts at once.
_HOMES = {
    "Result": "analysis",
    "Scan": "reading.scans.scan",
    "analyze": "analysis",
    "analyze_campaign": "campaign.running",
    "analyze_many": "batch.many",
    "load": "analysis.stored",
    "export_solid": "export",
    "read_scan": "reading.scans",
}


def __getattr__(name: str) -> Any:
    if name in ("mechanics", "plots"):
        return import_module(f"rebarscan.{name}")
    if name in _HOMES:
        return getattr(import_module(f"rebarscan.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'rebarscan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
