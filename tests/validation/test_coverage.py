import numpy as np
import pytest

from tests.validation.coverage import trial


@pytest.mark.survey
def test_intervals_hold_the_truth_about_as_often_as_they_claim():
    trials = [trial(seed) for seed in range(24)]
    for figure in trials[0]:
        errors = np.abs([each[figure] for each in trials])
        # A true 95 % interval misses five or more of 24 less than once in 100 tries.
        assert (errors > 1).sum() < 5, figure
    for figure in ("hook force", "mean corrosion", "peak corrosion"):
        errors = np.abs([each[figure] for each in trials])
        # Its errors have a root mean square of 0.51 of its half-width; far less would make it useless.
        assert np.sqrt((errors**2).mean()) > 0.17, figure
