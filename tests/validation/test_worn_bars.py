"""One covered, worn or severed bar of every kind. The survey runs other seeds."""

import pytest

from tests.validation import worn
from tests.validation.halves import halved
from tests.validation.test_field_bars import MAY, MUST, Expected, faults

LOSSES = ("nominal area, %", "lost mass, points", "worst loss, points")
EXPECTED = {
    # With nothing known, the loss is a lower bound.
    "worn by 5 to 15 %, nothing known": Expected(MUST, LOSSES),
    "worn by 15 to 35 %, nothing known": Expected(MUST, LOSSES),
    # The worst section may lie under these.
    "rust": Expected(MUST),
    "coupler": Expected(MUST),
    "label": Expected(MAY),
    # Its smoothest parts may pass for intact steel, which then disagrees with what was given.
    "worn by 5 to 15 %, size known": Expected(MAY),
    "worn by 5 to 15 %, weighed": Expected(MAY),
    # Only another scan shows how high its ribs were rolled.
    "worn by 15 to 35 %, mass per length": Expected(MUST),
    "worn by 35 to 50 %, weighed": Expected(MAY),  # its ribs may be gone
    "worn by 35 to 50 %, size known": Expected(MAY),
    # How much bar lay beyond the point is unknown.
    "severed": Expected(may_miss=("lost mass, points",)),
    "severed, ribbed": Expected(may_miss=("lost mass, points",)),
}


@pytest.mark.parametrize("kind", halved(worn.KINDS))
def test_each_kind_has_its_own_outcome(kind):
    assert faults(EXPECTED.get(kind, Expected()), *worn.trial(kind, 4)) == []


def test_every_expectation_is_of_a_kind_that_is_run():
    assert set(EXPECTED) <= set(worn.KINDS)
