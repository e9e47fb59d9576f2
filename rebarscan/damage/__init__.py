"""From the scanned and the intact surface to the nominal section, yield zones, corrosion and pits."""

from rebarscan.damage.assessment import Damage, assess
from rebarscan.damage.corrosion import Corrosion
from rebarscan.damage.exposure import Exposure
from rebarscan.damage.mass import Mass
from rebarscan.damage.nominal import Chalmers, KnownSection, Nominal
from rebarscan.damage.original import OriginalSize
from rebarscan.damage.pits import Pit
from rebarscan.damage.readings import OtherReading
from rebarscan.damage.zones import YieldZone

__all__ = [
    "Chalmers",
    "Corrosion",
    "Damage",
    "Exposure",
    "KnownSection",
    "Mass",
    "Nominal",
    "OriginalSize",
    "OtherReading",
    "Pit",
    "YieldZone",
    "assess",
]
