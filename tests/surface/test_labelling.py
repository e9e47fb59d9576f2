import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rebarscan.surface import patches


@given(st.integers(0, 2**32 - 1), st.floats(0, 1))
def test_patches_are_the_seeded_components_of_a_cylinder(seed, density):
    draw = np.random.default_rng(seed)
    mask, cell = draw.random((9, 12)) < density, np.arange(108).reshape(9, 12)
    seeds = mask & (draw.random(mask.shape) < 0.3)
    pairs = np.c_[np.r_[cell[:-1].ravel(), cell.ravel()], np.r_[cell[1:].ravel(), np.roll(cell, 1, axis=1).ravel()]]
    pairs = pairs[mask.ravel()[pairs].all(axis=1)]
    _, label = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (108, 108)), directed=False)
    expected = {frozenset(np.flatnonzero(label == each)) for each in label[seeds.ravel()]}
    labels, count = patches(mask, seeds)
    assert {frozenset(cell[labels == number]) for number in range(1, count + 1)} == expected
    assert patches(mask, seeds, fewest_cells=3)[1] == sum(len(each) >= 3 for each in expected)
