"""From the scanned surface to the bar as it was rolled, for a given strain: its axis, outline, size and ribs."""

from rebarscan.intact.axis import settle_axis
from rebarscan.intact.dents import Dent
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.intact.misfit import notices_on_fit
from rebarscan.intact.model import RolledBar, Sizes
from rebarscan.intact.priors import LONGEST_LUMP_D, MAY_BE_WORN, ROLLED_DRIFT, SCARCE
from rebarscan.intact.surface import IntactSurface, lay_out_intact
from rebarscan.intact.wear import odds_of_wear

__all__ = [
    "LONGEST_LUMP_D",
    "MAY_BE_WORN",
    "ROLLED_DRIFT",
    "SCARCE",
    "BarFit",
    "Dent",
    "Fitter",
    "IntactSurface",
    "RolledBar",
    "Sizes",
    "lay_out_intact",
    "notices_on_fit",
    "odds_of_wear",
    "settle_axis",
    "smooth_share",
]
