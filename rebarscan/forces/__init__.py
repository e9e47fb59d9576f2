"""From what is left of a bar, and its materials, to its hook force, its load, the codes, its capacity and extremes."""

from rebarscan.forces.evaluation import Forces, forces_of

__all__ = ["Forces", "forces_of"]
