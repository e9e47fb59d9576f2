"""From the model of a bar to how far each station was stretched, by its rings and by what a load can do."""

from rebarscan.strain.priors import LEAST_STRAIN
from rebarscan.strain.reading import Strain, read_strain
from rebarscan.strain.steel import plateau_of

__all__ = ["LEAST_STRAIN", "Strain", "plateau_of", "read_strain"]
