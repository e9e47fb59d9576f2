"""Which rods are bars, on tracks that are given."""

import numpy as np

from rebarscan.centreline import Track, scene


def track(x, y, radius, **traits):
    sure = np.ones(len(x))
    return Track(np.c_[x, y, 0 * x], radius * sure, sure, sure, 10.0, **traits)


def test_a_bulge_along_a_bar_is_not_joined_to_it_as_a_hairpin(monkeypatch):
    along = np.arange(0, 220, 5.0)
    bar = track(along, 0 * along, 8.5)
    # It turns in towards the bar at its end, as the underside that software closes does.
    x, y = np.r_[along[:-3], 204, 207.5, 210.3, 213], np.r_[0 * along[:-3] - 8, -6.5, -4, -1.2, 2]
    bulge = track(x, y, 7.5, cover=0.5, trueness=0.5)
    assert scene._bridged(bulge, bar), "the case must be one that could be joined"
    monkeypatch.setattr(scene, "find_rods", lambda *_: [bulge, bar])
    assert scene.find_bars(None).bars == [bar]
