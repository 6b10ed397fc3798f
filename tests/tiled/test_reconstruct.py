"""Algorithm 2 from end to end, in both back ends."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tilings import CYCLE, STEP, any_tiles, dtypes, encode, grid, noisy_bowl, seeds, shapes, smooth_field

from tilephase import fast, reference
from tilephase.fast._masked import unwrap_tiles as fast_unwrap
from tilephase.reference._masked import unwrap_tiles as reference_unwrap

both = pytest.mark.parametrize("backend", [fast, reference], ids=["fast", "reference"])
both_unwrap = pytest.mark.parametrize("unwrap", [fast_unwrap, reference_unwrap], ids=["fast", "reference"])


@both_unwrap
@given(seeds, shapes, dtypes, st.booleans())
def test_residue_free_field_is_recovered_on_any_tiling(unwrap, seed, shape, dtype, integrate):
    psi, truth = encode(smooth_field(seed, shape), dtype)
    phase = unwrap(psi, any_tiles(seed, shape), integrate=integrate)
    np.testing.assert_allclose(phase, truth, atol=3e-5, rtol=0)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.uint8])
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (8, 8), (17, 16), (257, 257)])
@pytest.mark.parametrize("side", [1, 8, 16, 300])
def test_residue_free_field_is_recovered_on_a_grid(shape, side, dtype):
    psi, truth = encode(smooth_field(0, shape), dtype)
    phase = fast_unwrap(psi, grid(shape, side))
    assert phase.dtype == (np.float64 if dtype == np.float64 else np.float32)
    np.testing.assert_allclose(phase, truth, atol=1e-11 if dtype == np.float64 else 2e-4, rtol=0)


@pytest.mark.parametrize("side", [8, 200_000])
@pytest.mark.parametrize("rows", [1, 8])
def test_no_error_builds_up_over_a_long_climb(rows, side):
    climb = np.tile(np.cumsum(np.random.default_rng(0).uniform(1, 3, 200_000)), (rows, 1))
    psi, truth = encode(climb, np.float64)
    np.testing.assert_allclose(fast_unwrap(psi, grid(psi.shape, side)), truth, atol=1e-8, rtol=0)


@given(seeds, shapes, dtypes)
def test_surfaces_agree_within_a_few_steps_without_residues(seed, shape, dtype):
    psi, _ = encode(smooth_field(seed, shape), dtype)
    tiles = any_tiles(seed, shape)
    np.testing.assert_allclose(
        fast.reconstruct(psi, tiles), reference.reconstruct(psi, tiles), atol=4.01 * STEP
    )


@both
def test_surface_is_quantized_with_minimum_zero(backend):
    psi, _ = noisy_bowl(0, 40, noise=0.9)
    steps = backend.reconstruct(psi, grid(psi.shape, 8)) / STEP
    assert steps.min() == 0
    np.testing.assert_allclose(steps, np.rint(steps), atol=1e-3)


@pytest.mark.parametrize("congruent", [False, True])
@pytest.mark.parametrize("side", [8, 11, 16])
def test_back_ends_score_alike_on_noise(side, congruent):
    psi, truth = noisy_bowl(1, 128, noise=0.8)
    results = [
        unwrap(psi, grid(psi.shape, side), congruent=congruent) for unwrap in (fast_unwrap, reference_unwrap)
    ]
    ours, theirs = ([reference.success(result, truth), reference.rmse(result, truth)] for result in results)
    assert ours[0] == pytest.approx(theirs[0], abs=0.005)
    assert ours[1] == pytest.approx(theirs[1], abs=0.03)


@pytest.mark.parametrize("noise", [0.7, 0.9, 1.0])
def test_congruent_output_keeps_the_input_and_scores_as_well_as_the_surface(noise):
    psi, truth = noisy_bowl(2, 256, noise)
    tiles = grid(psi.shape, 8)
    phase, surface = fast_unwrap(psi, tiles), fast_unwrap(psi, tiles, congruent=False)
    cycles = (phase - psi) / CYCLE
    np.testing.assert_allclose(cycles, np.rint(cycles), atol=1e-5)
    assert phase[0, 0] == psi[0, 0]
    assert reference.success(phase, truth) >= reference.success(surface, truth) - 0.002


@both_unwrap
@pytest.mark.parametrize("psi", [np.array([[0, 128, 0, 128]], np.uint8), np.array([[0, np.pi, 0, np.pi]])])
def test_half_a_cycle_counts_as_positive_within_tiles_and_across_seams(unwrap, psi):
    expected = np.pi * np.arange(4)[None]
    np.testing.assert_allclose(unwrap(psi, grid((1, 4), 2)), expected, atol=1e-6)
    np.testing.assert_allclose(unwrap(psi.T.copy(), grid((4, 1), 2)), expected.T, atol=1e-6)


@pytest.mark.parametrize("side", [8, 16, 24])
@given(seed=seeds)
def test_float32_differences_next_to_half_a_cycle_agree(side, seed):
    rng = np.random.default_rng(seed)
    near_zero = rng.choice([0, 5e-8, -5e-8, 1e-7, -1e-7, 2e-7, -2e-7], 48)
    row = np.where(np.arange(48) % 2, rng.choice([np.pi, -np.pi], 48), near_zero).astype(np.float32)
    for psi in np.tile(row, (48, 1)), np.tile(row[:, None], (1, 48)):
        tiles = grid(psi.shape, side)
        np.testing.assert_allclose(fast_unwrap(psi, tiles), reference_unwrap(psi, tiles), atol=1e-4)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("congruent", [False, True])
def test_result_is_the_same_on_any_number_of_workers(congruent, masked):
    rng = np.random.default_rng(0)
    psi = rng.uniform(-np.pi, np.pi, (1500, 1003)).astype(np.float32)
    options = {"valid": rng.random(psi.shape) > 0.002 if masked else None, "congruent": congruent}
    tiles = grid(psi.shape, 8)
    expected = fast_unwrap(psi, tiles, **options)
    for workers in 2, 5:
        np.testing.assert_array_equal(fast_unwrap(psi, tiles, workers=workers, **options), expected)


def test_calls_from_several_threads_do_not_disturb_each_other():
    images = [noisy_bowl(seed, 150, noise=1.0)[0] for seed in range(8)]
    tiles = grid((150, 150), 8)
    expected = [fast_unwrap(psi, tiles) for psi in images]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda psi: fast_unwrap(psi, tiles), 5 * images))
    np.testing.assert_array_equal(results, 5 * expected)


@both_unwrap
def test_each_stage_reports_its_end(unwrap):
    for valid in None, ~np.eye(9, dtype=bool):
        stages = []
        unwrap(np.zeros((9, 9)), grid((9, 9), 8), valid=valid, lap=stages.append)
        assert stages == ["solve", "seams", "join", "assemble"]


@given(seeds, shapes, dtypes)
def test_the_masked_route_without_its_additions_is_algorithm_2(seed, shape, dtype):
    psi, _ = encode(np.random.default_rng(seed).uniform(0, CYCLE, shape), dtype)
    tiles = any_tiles(seed, shape)
    for backend, unwrap in (fast, fast_unwrap), (reference, reference_unwrap):
        np.testing.assert_array_equal(unwrap(psi, tiles, congruent=False), backend.reconstruct(psi, tiles))


@both
def test_order_and_type_of_tiles_do_not_matter(backend):
    psi, _ = noisy_bowl(3, 40, noise=1.0)
    tiles = any_tiles(3, psi.shape)
    shuffled = np.asfortranarray(np.random.default_rng(0).permutation(tiles), ">u2")
    np.testing.assert_array_equal(
        backend.reconstruct(psi, shuffled), backend.reconstruct(psi, tiles.tolist())
    )


@both
@pytest.mark.parametrize(
    ("tiles", "error", "message"),
    [
        ([0, 0, 4, 6], ValueError, r"shape \(L, 4\)"),
        ([[0.0, 0.0, 4.0, 6.0]], TypeError, "integers"),
        (np.empty((0, 4), int), ValueError, r"0 cover pixel \(0, 0\)"),
        ([[0, 0, 4, 7]], ValueError, "leaves the image"),
        ([[-1, 0, 5, 6]], ValueError, "leaves the image"),
        ([[2**63 - 1, 0, 2**63 - 1, 6]], ValueError, "leaves the image"),
        (np.array([[0, 0, 2**64 - 1, 6]], np.uint64), ValueError, "leaves the image"),
        ([[0, 0, 4, 6], [1, 1, 0, 1]], ValueError, "is empty"),
        ([[0, 0, 4, 6], [0, 0, 4, 6]], ValueError, r"2 cover pixel \(0, 0\)"),
        ([[0, 0, 4, 3], [0, 3, 3, 3]], ValueError, r"0 cover pixel \(3, 3\)"),
        ([[0, 0, 4, 3], [0, 2, 4, 3]], ValueError, r"2 cover pixel \(0, 2\)"),
    ],
)
def test_tiles_must_cover_the_image_exactly(backend, tiles, error, message):
    with pytest.raises(error, match=message):
        backend.reconstruct(np.zeros((4, 6)), tiles)


@given(seeds, shapes, st.integers(0, 3), st.sampled_from([-1, 1]))
def test_both_back_ends_refuse_a_disturbed_tiling_alike(seed, shape, column, change):
    tiles = any_tiles(seed, shape)
    tiles[seed % len(tiles), column] += change
    messages = []
    for backend in fast, reference:
        with pytest.raises(ValueError, match="tile") as refusal:
            backend.reconstruct(np.zeros(shape), tiles)
        messages.append(str(refusal.value))
    assert messages[0] == messages[1]
