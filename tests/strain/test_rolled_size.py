"""The size before yield, from sizes and shares of intact steel that are laid out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from rebarscan.relief.cells import COLUMNS
from rebarscan.strain.rolled_size import _own_level

WHOLE_BAR = SimpleNamespace(
    found=True,
    model=SimpleNamespace(
        fitter=SimpleNamespace(cells=SimpleNamespace(diameter=16, step=1.6)),
        bar=SimpleNamespace(surface=SimpleNamespace(is_whole=True)),
    ),
)


@pytest.mark.parametrize(("intact_at_end", "level"), [(0, 8), (1, 8.07)])
def test_a_slightly_thicker_end_gives_the_rolled_size_only_if_its_steel_is_intact(intact_at_end, level):
    size, intact = np.full(200, 8.0), np.ones((200, COLUMNS))
    size[-20:], intact[-25:] = 8.07, intact_at_end
    assert _own_level(WHOLE_BAR, size, intact) == pytest.approx(level, abs=0.001)
