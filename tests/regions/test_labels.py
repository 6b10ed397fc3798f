import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tilephase
from tilephase import datasets
from tilephase.fast._regions import labels as fast
from tilephase.reference._regions import labels as reference


@given(
    st.integers(0, 2**32),
    st.tuples(st.integers(1, 50), st.integers(1, 50)),
    st.sampled_from([0.2, 0.9, 1.3]),
    st.sampled_from([0, 0.3]),
    st.integers(1, 20),
    st.sampled_from([np.float32, np.float64]),
)
def test_fast_equals_reference(seed, shape, noise, holes, min_region, dtype):
    rng = np.random.default_rng(seed)
    phase = rng.normal(scale=noise, size=shape).astype(dtype)
    psi = np.angle(np.exp(1j * phase))
    phase[rng.random(shape) < holes] = np.nan
    np.testing.assert_array_equal(
        fast.labels(psi, phase, min_region), reference.labels(psi, phase, min_region)
    )


@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_islands_are_numbered_by_size_and_small_ones_dropped(backend):
    mask = np.ones((10, 30), bool)
    mask[:, [2, 10]] = False
    labels = tilephase.analyze(np.zeros(mask.shape), mask=mask, min_region=21, backend=backend).labels
    assert labels.dtype == np.uint32
    np.testing.assert_array_equal(labels, np.tile([0] * 3 + [2] * 7 + [0] + [1] * 19, (10, 1)))


def test_a_river_of_noise_parts_two_regions():
    rng = np.random.default_rng(0)
    phase = np.add.outer(np.arange(120), np.arange(200)) * 0.3
    phase[:, 70:100] = rng.uniform(-np.pi, np.pi, (120, 30))
    labels = tilephase.analyze(np.exp(1j * phase)).labels
    assert (labels[:, 105:] == 1).all()
    assert (labels[:, :65] == 2).all()
    assert (labels[:, 73:97] == 0).mean() > 0.95


def test_pixels_of_zero_weight_have_no_label():
    weights = np.ones((20, 20))
    weights[:5] = 0
    result = tilephase.analyze(np.zeros((20, 20)), weights=weights)
    np.testing.assert_array_equal(result.labels, weights)
    assert np.isfinite(result.phase).all()


def test_wrong_pixels_mostly_fall_outside_the_largest_region():
    scene = datasets.insar(384, seed=1, looks=2)
    result = tilephase.analyze(scene.wrapped, weights=scene.coherence)
    error = result.phase - scene.truth
    wrong = abs(error - np.median(error)) > np.pi
    assert wrong.sum() > 100
    assert (result.labels[wrong] != 1).mean() > 0.8
    assert (result.labels == 1).mean() > 0.7
