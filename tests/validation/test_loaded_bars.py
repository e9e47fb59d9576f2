import numpy as np

from tests.validation import loaded, natural

SEED = 4  # `python -m tests.validation.survey` runs others


def test_loaded_and_evenly_corroded_bars_are_right_or_say_that_they_may_not_be():
    trials = {kind: loaded.trial(kind, SEED) for kind in loaded.KINDS}
    assert {kind: misled for kind, each in trials.items() if (misled := natural.misleading(*each))} == {}
    wrong = [kind for kind, (found, _) in trials.items() if any(error.is_wrong for error in found.values())]
    assert len(wrong) <= 0.3 * len(trials), wrong
    stated = [error for found, _ in trials.values() for error in found.values() if error.interval is not None]
    assert np.mean([abs(error.size) <= error.interval for error in stated]) > 0.88
