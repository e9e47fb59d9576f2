"""The steel that the settings describe."""

from functools import lru_cache
from pathlib import Path

from rebarscan.errors import collecting_range_warnings, naming
from rebarscan.mechanics import Steel
from rebarscan.mechanics.steel import initial_modulus
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import file_version
from rebarscan.reading.tables.tensile_test import read_tensile_test
from rebarscan.settings import Settings

_STIFFEST = 1e6  # MPa; a curve that is stiffer when read in per cent gives its strain as a fraction
_SAME_STEEL = 0.05  # of f_y


def steel_of(settings: Settings) -> tuple[Steel | None, list[Notice]]:
    fy = settings.fy_MPa
    if path := settings.other_files.get("steel_curve"):
        with naming(path):
            steel, notices = _measured_steel(path.absolute(), file_version(path))
        if fy and abs(fy / steel.fy - 1) > _SAME_STEEL:
            text = f"The steel's curve yields at {steel.fy:.0f} MPa, but the hook force uses the {fy:g} MPa given."
            notices = [*notices, notice("steel_curve_odd", text)]
        return steel, notices
    given = {"--fy": fy, "--fu": settings.fu_MPa, "--agt": settings.agt_percent}
    if fy and settings.fu_MPa and settings.agt_percent:
        return Steel.bilinear(fy, settings.fu_MPa, settings.agt_percent / 100, settings.modulus_MPa), []
    if settings.fu_MPa or settings.agt_percent or settings.gauge_mm:
        lacking = " and ".join(flag for flag, value in given.items() if value is None)
        return None, [notice("material_incomplete", f"The capacity in tension also needs {lacking}.")]
    return None, []


@lru_cache(maxsize=8)
def _measured_steel(path: Path, version: object) -> tuple[Steel, list[Notice]]:
    (strain, stress, in_percent), notices = read_tensile_test(path), list[Notice]()
    if in_percent or initial_modulus(strain / 100, stress) < _STIFFEST:
        strain = strain / 100
    with collecting_range_warnings(notices):
        return Steel.measured(strain, stress), notices
