import numpy as np
import pytest
from calls import CYCLE, assert_whole_cycles, every_method, wrap
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import tilephase


def field(shape=(12, 48, 56), noise=0.1):
    z, y, x = np.indices(shape)
    smooth = 0.9 * z + 0.7 * x + 0.012 * (y - 20) ** 2 + 0.015 * z * y
    return smooth + np.random.default_rng(0).normal(0, noise, shape)


def ragged_mask(shape, seed):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.5) > 0.04


@pytest.mark.parametrize(("seed", "backend"), [(0, "fast"), (1, "fast"), (2, "reference")])
def test_each_connected_part_is_recovered_and_keeps_its_first_voxel(seed, backend):
    truth = field((8, 32, 40))
    mask = ragged_mask(truth.shape, seed)
    result = tilephase.unwrap(wrap(truth), mask=mask, volume_axis=0, backend=backend)
    parts, count = ndimage.label(mask)
    assert 1 < count < sum(ndimage.label(layer)[1] for layer in mask)
    assert_array_equal(np.isnan(result), ~mask)
    for part in range(1, count + 1):
        values, expected = result[parts == part], truth[parts == part]
        assert values[0] == wrap(expected)[0]
        assert_allclose(values - values[0], expected - expected[0], atol=1e-9)


def test_legs_that_meet_only_in_the_last_slice_share_an_offset_and_a_label():
    truth = field()
    mask = np.zeros(truth.shape, bool)
    mask[:, 20:, :14] = mask[:, 20:, 40:] = mask[-1, 20:] = True
    mask[2:5, :15, 20:35] = True
    result = tilephase.analyze(wrap(truth), mask=mask, volume_axis=0)
    assert np.nanmax((result.phase - truth)[:, 20:]) - np.nanmin((result.phase - truth)[:, 20:]) < 1e-9
    expected = np.where(np.arange(48)[:, None] < 20, 2, 1) * mask
    assert_array_equal(result.labels, expected)


def test_a_band_of_noise_that_cuts_some_slices_is_bridged_through_the_others():
    truth = field((8, 64, 96))
    band = np.zeros(truth.shape, bool)
    band[:6, :, 38:58] = True
    wrapped = np.where(band, np.random.default_rng(1).uniform(-np.pi, np.pi, truth.shape), wrap(truth))
    error = (tilephase.unwrap(wrapped, volume_axis=0) - truth)[
        ~ndimage.binary_dilation(band, np.ones((1, 1, 7)))
    ]
    assert np.mean(abs(error - np.median(error)) < 1e-6) > 0.999


def test_an_empty_slice_starts_a_new_part():
    truth = field()
    wrapped = wrap(truth)
    wrapped[[0, 6]] = np.nan
    result = tilephase.unwrap(wrapped, volume_axis=0)
    for part in slice(1, 6), slice(7, None):
        assert_allclose(result[part], truth[part] - truth[part][0, 0, 0] + wrapped[part][0, 0, 0], atol=1e-9)


@pytest.mark.parametrize("shape", [(1, 9, 9), (9, 1, 1), (5, 1, 9), (5, 9, 1)])
def test_thin_volumes(shape):
    truth = field(shape, noise=0)
    assert np.ptp(tilephase.unwrap(wrap(truth), volume_axis=0) - truth) < 1e-9


@every_method
def test_a_surface_starts_at_zero_and_keeps_the_slope_through_the_slices(method):
    truth = field((5, 20, 24))
    result = tilephase.unwrap(wrap(truth), volume_axis=0, congruent=False, **method)
    assert result.min() == 0
    assert_whole_cycles(256 * result, atol=1e-2)
    assert_allclose(result, truth - truth.min(), atol=5 * CYCLE / 256)


def test_a_measured_volume_has_no_jumps_between_slices(real_data):
    nibabel = pytest.importorskip("nibabel")
    wrapped = np.asarray(nibabel.load(real_data / "files/romeo/Phase.nii").dataobj.get_unscaled())

    stack, volume = (tilephase.unwrap(wrapped, axes=(0, 1), volume_axis=axis) for axis in (None, 2))
    assert abs(np.median(np.diff(stack, axis=2), axis=(0, 1))).max() > np.pi
    assert abs(np.median(np.diff(volume, axis=2), axis=(0, 1))).max() < 0.5
    # The last echo's first slice holds a singularity, around which some voxels must jump.
    jumps = np.mean(abs(np.diff(volume, axis=2)) > np.pi, axis=(0, 1, 2))
    assert (jumps <= [0, 1e-4, 1e-3]).all()
