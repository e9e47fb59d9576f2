import pytest

from tests.validation import cases
from tests.validation.halves import halved


@pytest.mark.parametrize("name", halved(cases.CASES))
def test_figures_match_the_simulated_truth(name):
    case = cases.build(name, seed=cases.TESTED_SEED)
    assert cases.beyond_tolerance(case, cases.errors(case, cases.analyze_case(case))) == {}
