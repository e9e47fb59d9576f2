"""Every second kind of simulated bar is left to `pytest -m survey`, which keeps the usual run short."""

import pytest


def halved(kinds):
    return [pytest.param(kind, marks=[pytest.mark.survey] * (number % 2)) for number, kind in enumerate(kinds)]
