"""The relief of a bar that is seen in part, on outlines that are given in closed form."""

import numpy as np
import pytest

from rebarscan.intact.core import Core
from rebarscan.relief import RolledPattern, is_indented
from rebarscan.surface import Grid

GRID = Grid(0, 0.2, 10, 256, 20)
ANGLE, COLUMNS = GRID.angles, np.arange(32)


def relief_of(template, seen):
    rows, template = np.zeros(GRID.rows), np.atleast_2d(template).astype(np.float32)
    pattern = RolledPattern(
        GRID, template, np.zeros(256, np.uint8), np.zeros(1, bool), rows[:, None], rows, rows + 1, np.c_[rows, rows]
    )
    return Core.of(pattern, np.tile(seen, (10, 1))).relief


@pytest.mark.parametrize("turn", [0, 0.8, 1.6, 2.4])
def test_an_oval_arc_has_no_relief(turn):
    oval = 10 + 0.15 * np.cos(2 * (ANGLE - turn))
    assert relief_of(oval, COLUMNS < 17) == pytest.approx(0, abs=0.001)


def test_a_long_rib_is_not_carried_into_a_column_that_neither_side_shows():
    has_rib = np.repeat(COLUMNS % 16 == 13, 8)
    relief = relief_of(10 + 0.8 * has_rib, COLUMNS < 14)
    assert relief == pytest.approx(0.8 * (COLUMNS % 16 == 13), abs=0.001)


def test_a_pit_in_a_few_columns_does_not_turn_ribs_into_indents():
    crests = np.maximum(np.sin(np.linspace(0, 4 * np.pi, 64, endpoint=False)), 0)[:, None] ** 2
    template = 10 + crests * np.abs(np.sin(ANGLE))
    template[:20, 60:68] -= 4
    assert not is_indented(template)
