"""A table of stress against strain, from a tensile test of sound steel."""

from pathlib import Path

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.headings import Column
from rebarscan.reading.tables.sheets import read_sheets
from rebarscan.reading.tables.table import parse_table

_COLUMNS = (
    Column("strain", "percent", (-5, 100)),
    Column("stress", "MPa", (-500, 3500)),
)


def read_tensile_test(path: Path) -> tuple[Array, Array, bool]:
    """Strain, stress in MPa, and whether the strain is known to be in per cent. If not, it is as written."""
    table, names = parse_table(read_sheets(path), _COLUMNS, "stress_MPa"), [column.name for column in _COLUMNS]
    if len({row.sheet for row in table.rows}) > 1:
        raise RebarScanError("several sheets hold a curve; keep one, or hide the others")
    for row in table.rows:
        if faults := row.faults or [f"column {name}: is empty" for name in names if name not in row.values]:
            raise RebarScanError(f"{row.place}: {row.spelled('; '.join(faults))}")
    strain, stress = np.array([[row.values[name] for name in names] for row in table.rows]).T
    return strain, stress, "strain_percent" in table.with_unit
