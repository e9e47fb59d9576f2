"""One simulated bar of every kind, each held to what is expected of its kind. The survey runs other seeds."""

from dataclasses import dataclass

import numpy as np
import pytest

from tests.validation import loaded, natural, rolled
from tests.validation.halves import halved


@dataclass(frozen=True)
class Expected:
    """By default, every figure is within its tolerance, and none is in doubt."""

    doubts: tuple[bool, ...] = (False,)  # whether the report may have one
    may_miss: tuple[str, ...] = ()  # figures that such a scan does not fix so closely; they must still not mislead


MAY, MUST = (False, True), (True,)
BOND, YIELDED_LENGTH = "bond where yielded, %", "length wrongly taken as yielded or not, mm"
EXPECTED = {
    # With little intact steel left, a zone could hide under the corrosion, or the highest steel may be corroded too.
    "heavy": Expected(MAY),
    "heavily pitted": Expected(MAY),
    "pitted, yielded": Expected(MAY),
    "hook, heavily pitted": Expected(MAY),
    "deep waist": Expected(MUST),
    "25 mm, heavy": Expected(MUST, ("nominal area, %", "mean corrosion, points")),
    "crack under heavy corrosion": Expected(MUST, ("worst loss, points", YIELDED_LENGTH, "greatest force, %")),
    # On a thin bar a plateau is hardly deeper than the texture, and cold-worked steel has none.
    "10 mm": Expected(MAY),
    "10 mm, yielded": Expected(MUST, ("mean corrosion, points", "yield zones too many or few")),
    "cold-worked": Expected(MUST),
    "no plateau, ribbed, patchy": Expected(may_miss=("zone ends, mm",)),
    # A level band of that depth looks like a plateau.
    "even loss of 2 to 5 %": Expected(MUST),
    # These zones are short, so the drift of the rolled area is a large part of their slope.
    "two cracks": Expected(MAY),
    "crack at the worst section": Expected(may_miss=(BOND,)),
    "kinked at the crack": Expected(may_miss=(BOND,)),
    # A strength that varies along the zone tilts that slope too.
    "uneven steel": Expected(may_miss=(BOND,)),
    # No two ribs are alike, and the worst slice shows that.
    "marked, sound": Expected(may_miss=("peak corrosion, points",)),
    "indented, sound": Expected(may_miss=("peak corrosion, points",)),
}


def faults(expected, found, doubted):
    """How one bar falls short of what is expected of it."""
    wrong = [f"wrong: {name}" for name, error in found.items() if error.is_wrong and name not in expected.may_miss]
    misleading = [f"misleading: {name}" for name in natural.misleading(found, doubted)]
    doubts = [] if bool(doubted) in expected.doubts else [f"in doubt: {doubted or 'nothing'}"]
    return wrong + misleading + doubts


@pytest.mark.parametrize(
    ("group", "seed"), [(natural, 4), (loaded, 4), (rolled, 7)], ids=["natural", "loaded", "rolled"]
)
@pytest.mark.parametrize("half", halved([0, 1]))
def test_each_kind_has_its_own_outcome_and_the_intervals_hold(group, seed, half):
    trials = {kind: group.trial(kind, seed) for kind in list(group.KINDS)[half::2]}
    found = {kind: faults(EXPECTED.get(kind, Expected()), *trial) for kind, trial in trials.items()}
    assert {kind: each for kind, each in found.items() if each} == {}
    stated = [error for errors, _ in trials.values() for error in errors.values() if error.interval is not None]
    assert np.mean([abs(error.size) <= error.interval for error in stated]) > 0.88
    assert np.median([error.interval / error.tolerance for error in stated if error.tolerance]) < 1


def test_every_expectation_is_of_a_kind_that_is_run():
    assert set(EXPECTED) <= {*natural.KINDS, *loaded.KINDS, *rolled.KINDS}
