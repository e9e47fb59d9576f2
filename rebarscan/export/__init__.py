"""From a result to files for other programs: a solid, a tensile test of it, the polar grid, or a material."""

from rebarscan.export.files import SUFFIXES, Exported, export_grid, export_material, export_solid

__all__ = ["SUFFIXES", "Exported", "export_grid", "export_material", "export_solid"]
