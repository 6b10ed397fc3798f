"""Masks: no path runs through an invalid pixel, and each island stands alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from tilings import CYCLE, STEP, any_tiles, dtypes, encode, grid, noisy_bowl, seeds, shapes, smooth_field

from tilephase.fast import _masked as fast
from tilephase.fast._tiled.frames import FRAMES
from tilephase.reference import _masked as reference

fast_unwrap, reference_unwrap = fast.unwrap_tiles, reference.unwrap_tiles

both = pytest.mark.parametrize("unwrap", [fast_unwrap, reference_unwrap], ids=["fast", "reference"])
shares = st.sampled_from([0.0, 0.3, 0.6, 0.9, 0.99])

Y, X = np.indices((61, 67))
MASKS = {
    "ring": (np.hypot(Y - 30, X - 33) > 15) & (np.hypot(Y - 30, X - 33) < 28),
    "slit": (Y != 27) | (X < 2),
    "thin bridge": (abs(X - 33) > 12) | (Y == 40),
    "snake": (Y % 2 == 0) | np.where(Y % 4 == 1, X == 66, X == 0),
    "checkerboard": (Y + X) % 2 == 0,
    "many islands": (Y % 5 > 0) & (X % 3 > 0),
    "first pixel in a later tile": Y + X > 12,
}


def islands_of(psi, truth, valid):
    """`truth` with each island moved by whole cycles so that its first pixel has its wrapped value."""
    radians = psi * STEP if psi.dtype == np.uint8 else psi
    islands = ndimage.label(valid)[0]
    _, first, island = np.unique(islands, return_index=True, return_inverse=True)
    return np.where(valid, truth - (truth - radians).flat[first][island.reshape(valid.shape)], np.nan)


@both
@pytest.mark.parametrize("side", [8, 20])
@pytest.mark.parametrize("name", MASKS)
def test_steep_ramp_is_recovered_on_every_island(unwrap, name, side):
    psi, truth = encode(2.9 * X - 2.5 * Y, np.float32)
    valid = MASKS[name]
    phase = unwrap(psi * valid, grid(psi.shape, side), valid=valid)
    np.testing.assert_allclose(phase, islands_of(psi, truth, valid), atol=1e-4)


@given(seeds, shapes, dtypes, shares)
def test_any_mask_on_any_tiling(seed, shape, dtype, share):
    psi, truth = encode(smooth_field(seed, shape), dtype)
    valid = np.random.default_rng(seed).random(shape) < share
    phase = fast_unwrap(psi * valid, any_tiles(seed, shape), valid=valid)
    np.testing.assert_allclose(phase, islands_of(psi, truth, valid), atol=3e-5)


@given(seeds, shapes, dtypes, shares)
def test_masked_surfaces_agree_within_a_few_steps(seed, shape, dtype, share):
    valid = np.random.default_rng(seed).random(shape) < share
    psi = encode(smooth_field(seed, shape), dtype)[0] * valid
    ours, theirs = (
        unwrap(psi, any_tiles(seed, shape), valid=valid, congruent=False)
        for unwrap in (fast_unwrap, reference_unwrap)
    )
    np.testing.assert_allclose(ours, theirs, atol=4.01 * STEP)


@given(seeds, st.tuples(st.integers(1, 8), st.integers(1, 8)), dtypes, shares)
def test_a_piece_with_residues_is_the_least_squares_fit(seed, shape, dtype, share):
    rng = np.random.default_rng(seed)
    valid = rng.random(shape) < share
    psi = encode(rng.uniform(0, CYCLE, shape), dtype)[0] * valid
    ours, theirs = (
        unwrap(psi, grid(shape, 8), valid=valid, congruent=False)
        for unwrap in (fast_unwrap, reference_unwrap)
    )
    np.testing.assert_allclose(ours, theirs, atol=1.01 * STEP)


@pytest.mark.parametrize("share", [0.7, 0.97])
def test_back_ends_choose_the_same_cycles_on_masked_noise(share):
    valid = np.random.default_rng(0).random((96, 96)) < share
    psi = noisy_bowl(0, 96, noise=0.7)[0] * valid
    ours, theirs = (
        unwrap(psi, grid(psi.shape, 8), valid=valid) for unwrap in (fast_unwrap, reference_unwrap)
    )
    assert np.mean(abs(ours - theirs)[valid] < 1e-4) > 0.995


@given(seeds)
def test_float32_differences_next_to_half_a_cycle_agree_in_ragged_tiles(seed):
    rng = np.random.default_rng(seed)
    near_zero = rng.choice([0, 5e-8, -5e-8, 1e-7, -1e-7, 2e-7, -2e-7], 24)
    row = np.where(np.arange(24) % 2, rng.choice([np.pi, -np.pi], 24), near_zero).astype(np.float32)
    valid = np.ones((24, 24), bool)
    valid[3::8, 3::8] = False
    for psi in row * valid, row[:, None] * valid:
        ours, theirs = (f(psi, grid(psi.shape, 8), valid=valid) for f in (fast_unwrap, reference_unwrap))
        np.testing.assert_allclose(ours, theirs, atol=1e-4)


@pytest.mark.parametrize(("side", "share"), [(8, 1), (16, 1), (8, 0.7)])
def test_nothing_lasts_in_the_frames_from_one_call_to_the_next(side, share):
    valid = np.random.default_rng(0).random((32, 32)) < share
    psi = noisy_bowl(0, 32, noise=0.7)[0] * valid
    results = []
    for leftover in 0, np.nan:
        for frame in FRAMES.by_side[side]:
            frame.fill(leftover)
        results.append(fast_unwrap(psi, grid(psi.shape, side), valid=valid))
    np.testing.assert_array_equal(*results)


@both
@pytest.mark.parametrize("congruent", [False, True])
def test_all_valid_is_no_mask(unwrap, congruent):
    psi, _ = noisy_bowl(0, 50, noise=1.2)
    tiles = any_tiles(0, psi.shape)
    masked = unwrap(psi, tiles, valid=np.ones(psi.shape, bool), congruent=congruent)
    np.testing.assert_array_equal(masked, unwrap(psi, tiles, congruent=congruent))


@both
def test_a_seam_of_one_sample_does_not_outweigh_a_long_one(unwrap):
    """The two right tiles touch by one wrongly wrapped edge. The way round is long and noisy."""
    truth = np.random.default_rng(0).normal(0, 0.1, (16, 16))
    truth[7, 15], truth[8, 15] = -1.7, 1.7
    truth[2:6:2, 7] = truth[2:6:2, 9] = -1.7  # residues, which give the seam on top a spread
    truth[2:6:2, 8] = 1.7
    valid = np.ones(truth.shape, bool)
    valid[8, 8:15] = False
    phase = unwrap(truth * valid, grid(truth.shape, 8), valid=valid)
    assert np.mean(abs(phase - truth)[valid] < 1e-6) > 0.95


@given(seeds, shapes, dtypes, shares | st.just(1.0))
def test_residues_and_the_surface_convention_agree_bitwise(seed, shape, dtype, share):
    rng = np.random.default_rng(seed)
    mask = rng.random(shape) < share
    valid = None if mask.all() else mask
    psi, _ = encode(rng.uniform(0, CYCLE, shape), dtype)
    np.testing.assert_array_equal(fast.valid_residues(psi, valid), reference.valid_residues(psi, valid))
    phase = np.where(mask, rng.normal(0, 50, shape), np.nan).astype(np.result_type(dtype, np.float32))
    np.testing.assert_array_equal(
        fast.as_surface(phase, valid), reference.as_surface(phase, valid), strict=True
    )
