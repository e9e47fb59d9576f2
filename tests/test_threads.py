"""Work that is shared among the cores is done once, and is not held up by other work."""

from threading import Event

import numpy as np

from rebarscan._numerics.threads import available_cores, in_background, in_parallel


def test_every_share_is_done_once_though_all_other_cores_are_busy():
    released, done = Event(), np.zeros(1000, int)
    busy = [in_background(lambda: released.wait(60)) for _ in range(available_cores())]

    def count(start, stop):
        done[start:stop] += 1

    in_parallel(count, len(done))
    released.set()
    assert all(finish() for finish in busy), "the shares waited for the other work to time out"
    assert (done == 1).all()
