"""The Poisson solve: the reference against the equation, and the fast one against the reference."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tilephase import fast, reference
from tilephase.fast._tiled import fftw as _fftw
from tilephase.fast._tiled.poisson import solve_batch

CODELET_SIDES = [2**power for power in range(3, 11)]
BOTH = pytest.mark.parametrize("backend", [reference, fast], ids=["reference", "fast"])
sides = st.integers(1, 40) | st.sampled_from([8, 16, 32, 64])
seeds = st.integers(0, 2**32 - 1)


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


def laplacian(u):
    u = np.pad(u, [(0, 0), (1, 1), (1, 1)], mode="edge")
    return u[:, :-2, 1:-1] + u[:, 2:, 1:-1] + u[:, 1:-1, :-2] + u[:, 1:-1, 2:] - 4 * u[:, 1:-1, 1:-1]


def worst_error(solution, rhs):
    """The largest relative error of any tile, against float64."""
    expected = reference.solve_poisson(rhs)
    return max(np.linalg.norm(solution - expected, axis=(1, 2)) / np.linalg.norm(expected, axis=(1, 2)))


@given(sides, sides, seeds)
def test_reference_satisfies_the_equation(height, width, seed):
    rhs = noise((2, height, width), seed).astype(np.float64) + 3
    u = reference.solve_poisson(rhs)
    np.testing.assert_allclose(laplacian(u), rhs - rhs.mean(axis=(1, 2), keepdims=True), rtol=0, atol=1e-11)
    np.testing.assert_allclose(u.mean(axis=(1, 2)), 0, rtol=0, atol=1e-12)


@pytest.mark.parametrize("width", CODELET_SIDES)
@pytest.mark.parametrize("height", CODELET_SIDES)
def test_codelets_hold_six_digits(height, width):
    white = noise((1, height, width), seed=height + width)
    y, x = np.mgrid[:height, :width]
    ramp = 0.7 * x + 0.3 * y
    # The last two lose digits in float32: the solution is small beside the right-hand side.
    rhs = np.concatenate([white, laplacian(ramp + white), white + 1000, laplacian(white)], dtype=np.float32)
    assert worst_error(fast.solve_poisson(rhs), rhs) < 1e-6


@pytest.mark.parametrize("shape", [(8, 8), (16, 16), (32, 32), (128, 128), (8, 64), (256, 16)])
def test_six_digits_hold_on_both_sides_of_the_threshold_for_refinement(shape):
    white = noise((2**19 // np.prod(shape), *shape))
    amounts = np.geomspace(0.1, 30, len(white), dtype=np.float32)[:, None, None]
    for rhs in (white + amounts, white + amounts * laplacian(white[::-1])):
        assert worst_error(fast.solve_poisson(rhs), rhs) < 1e-6


@pytest.mark.parametrize("width", CODELET_SIDES)
@pytest.mark.parametrize("height", CODELET_SIDES)
def test_codelets_need_no_refinement_on_a_well_conditioned_tile(height, width):
    rhs = noise((1, height, width))
    rhs[:, : height // 2] += 1
    rhs[:, :, : width // 2] -= 1
    assert worst_error(solve_batch(rhs), rhs) < 1e-6


@given(sides, sides, st.integers(1, 70), seeds)
def test_fast_follows_the_reference_on_any_shape(height, width, count, seed):
    rhs = noise((count, height, width), seed) + 20
    expected = reference.solve_poisson(rhs)
    np.testing.assert_allclose(fast.solve_poisson(rhs), expected, rtol=0, atol=2e-6 * abs(expected).max())


@given(sides, sides, st.integers(1, 70), seeds)
def test_a_tile_does_not_depend_on_its_batch(height, width, count, seed):
    rhs = noise((count, height, width), seed)
    rhs[::3] += 100
    np.testing.assert_array_equal(fast.solve_poisson(rhs), [fast.solve_poisson(tile) for tile in rhs])


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("shape", [(8, 8), (8, 64), (5, 7)])
def test_a_tile_that_is_not_finite_spoils_no_other(shape, bad):
    rhs = noise((3, *shape))
    clean = fast.solve_poisson(rhs)
    rhs[1, 2, 3] = bad
    solution = fast.solve_poisson(rhs)
    assert not np.isfinite(solution[1]).any()
    np.testing.assert_array_equal(solution[::2], clean[::2])


@BOTH
@pytest.mark.parametrize("shape", [(1, 1), (4, 1, 1), (0, 8, 8), (0, 3, 5), (2, 0, 16, 8), (2, 3, 8, 16)])
def test_a_constant_gives_zeros_of_the_same_shape(backend, shape):
    np.testing.assert_array_equal(backend.solve_poisson(np.ones(shape)), np.zeros(shape))


@BOTH
@pytest.mark.parametrize("dtype", ["u1", ">i2", "i8", "f2", "<f4", ">f4", ">f8", "g"])
@pytest.mark.parametrize("shape", [(2, 8, 16), (2, 1, 7)])
def test_dtype_and_layout_do_not_matter(backend, dtype, shape):
    values = np.random.default_rng(0).integers(100, size=shape)
    expected = backend.solve_poisson(values.astype(np.float32))
    plain = values.astype(dtype)
    unaligned = np.frombuffer(b"\0" + plain.tobytes(), dtype, offset=1).reshape(shape)
    strided = np.repeat(plain, 2, axis=-1)[..., ::2]
    for rhs in (plain, unaligned, strided, np.asfortranarray(plain), plain[:, ::-1].copy()[:, ::-1]):
        np.testing.assert_array_equal(backend.solve_poisson(rhs), expected)
        np.testing.assert_array_equal(rhs, values)


@BOTH
@pytest.mark.parametrize(
    ("rhs", "error", "message"),
    [
        (1.0, ValueError, "shape"),
        (np.ones(8), ValueError, "shape"),
        (np.ones((8, 0)), ValueError, "at least 1"),
        (np.ones((8, 8), complex), TypeError, "real numbers"),
        ([["a"]], TypeError, "real numbers"),
    ],
)
def test_bad_input_is_refused(backend, rhs, error, message):
    with pytest.raises(error, match=message):
        backend.solve_poisson(rhs)


def test_threads_get_the_same_results_while_plans_are_evicted(monkeypatch):
    batches = [
        noise((40, *shape), seed) for seed in range(8) for shape in [(9, 11), (7, 30), (3, 5), (16, 64)]
    ]
    expected = [fast.solve_poisson(rhs) for rhs in batches]
    monkeypatch.setattr(_fftw, "PLANS", _fftw.PlanCache(max_plans=2, max_bytes=2**20))
    with ThreadPoolExecutor(4) as pool:
        for solution, alone in zip(pool.map(fast.solve_poisson, batches), expected, strict=True):
            np.testing.assert_array_equal(solution, alone)


def test_plan_cache_keeps_the_most_recent_plans_within_both_bounds(monkeypatch):
    cache = _fftw.PlanCache(max_plans=3, max_bytes=200_000)
    monkeypatch.setattr(_fftw, "PLANS", cache)

    def kept_after(*shapes):
        for shape in shapes:
            fast.solve_poisson(noise(shape))
        assert cache.nbytes == sum(plan.nbytes for plan in cache.idle) <= cache.max_bytes
        return [plan.shape for plan in cache.idle]

    assert kept_after((3, 3), (3, 4), (3, 5), (900, 3, 3), (3, 6)) == [(3, 5), (3, 3), (3, 6)]
    assert kept_after((150, 150)) == [(3, 6), (150, 150)]
    assert kept_after((200, 200)) == [(3, 6), (150, 150)]
