"""From the scanned surface to the bar as it was rolled, for a given strain: its axis, outline, size and ribs."""

from rebarscan.intact.axis import settle_axis
from rebarscan.intact.dents import Dent
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.intact.misfit import notices_on_fit
from rebarscan.intact.model import RolledBar, Sizes
from rebarscan.intact.priors import ROLLED_DRIFT
from rebarscan.intact.surface import IntactSurface, lay_out_intact

__all__ = [
    "ROLLED_DRIFT",
    "BarFit",
    "Dent",
    "Fitter",
    "IntactSurface",
    "RolledBar",
    "Sizes",
    "lay_out_intact",
    "notices_on_fit",
    "settle_axis",
    "smooth_share",
]
