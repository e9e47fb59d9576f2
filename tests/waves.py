"""Relief that owes nothing to the simulator."""

import numpy as np


def random_waves(cloud, seed, per_mm, count=30):
    """At each point, a sum of plane waves with a variance of 1. Their wave numbers scatter by `per_mm`."""
    draw = np.random.default_rng(seed)
    phases = cloud @ draw.normal(0, per_mm, (3, count)) + draw.uniform(0, 6.3, count)
    return np.cos(phases).sum(axis=1) / np.sqrt(count / 2)
