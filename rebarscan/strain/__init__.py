"""From the model of a bar to how far each station was stretched, by its rings and by what a load can do."""

from rebarscan.strain.reading import Strain, read_strain
from rebarscan.strain.rolled_size import LEAST_STRAIN

__all__ = ["LEAST_STRAIN", "Strain", "read_strain"]
