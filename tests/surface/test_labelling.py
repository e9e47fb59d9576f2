import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rebarscan.surface import labels_of, patches


@given(st.integers(0, 2**32 - 1), st.floats(0, 1))
def test_patches_are_the_seeded_components_of_a_cylinder(seed, density):
    draw = np.random.default_rng(seed)
    mask, cell = draw.random((9, 12)) < density, np.arange(108).reshape(9, 12)
    seeds = mask & (draw.random(mask.shape) < 0.3)
    pairs = np.c_[np.r_[cell[:-1].ravel(), cell.ravel()], np.r_[cell[1:].ravel(), np.roll(cell, 1, axis=1).ravel()]]
    pairs = pairs[mask.ravel()[pairs].all(axis=1)]
    _, label = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (108, 108)), directed=False)
    expected = {frozenset(np.flatnonzero(label == each)) for each in label[seeds.ravel()]}
    found = {frozenset(c for row, start, stop in runs for c in cell[row, start:stop]) for runs in patches(mask, seeds)}
    assert found == expected


@given(st.integers(0, 2**32 - 1), st.floats(0, 1), st.booleans())
def test_labels_part_a_plane_as_scipys_do(seed, density, by_corners):
    mask = np.random.default_rng(seed).random((9, 12)) < density
    ours, theirs = labels_of(mask, by_corners).ravel(), ndimage.label(mask, np.ones((3, 3)) if by_corners else None)[0]
    assert ((ours[:, None] == ours) == (theirs.ravel()[:, None] == theirs.ravel())).all()
    assert ((ours > 0) == mask.ravel()).all()
