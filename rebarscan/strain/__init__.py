"""From the model of a bar to how far each station was stretched."""

from rebarscan.strain.evidence import LEAST_STRAIN
from rebarscan.strain.stretch import Strain, read_strain

__all__ = ["LEAST_STRAIN", "Strain", "read_strain"]
