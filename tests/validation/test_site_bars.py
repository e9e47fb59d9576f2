import pytest

from tests.validation import natural, site


@pytest.mark.parametrize("kind", site.KINDS)
def test_no_figure_misleads_and_the_nominal_area_is_right(kind):
    found, doubted = site.trial(kind, 1)
    assert natural.misleading(found, doubted) == {}
    assert not found["nominal area, %"].is_wrong
    assert not any(error.is_wrong for name, error in found.items() if "many" in name or "share" in name)
