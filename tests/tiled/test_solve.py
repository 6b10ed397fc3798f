"""The local solve of whole tiles, by transform and by verified integration."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tilings import CYCLE, any_tiles, dtypes, encode, grid, seeds, shapes, smooth_field

from tilephase.fast._tiled import solve as fast
from tilephase.fast._tiled.tiling import lay_out
from tilephase.reference._masked.solve import solve_ragged
from tilephase.reference._tiled import solve as reference
from tilephase.reference._tiled.differences import differences_in_steps


def solve_fast(psi, tiles, integrate):
    """The quantized local solutions, in steps above each tile's minimum."""
    return fast.solve(psi, lay_out(tiles, psi.shape[1]), integrate=integrate).phase.reshape(psi.shape)


@given(seeds, shapes, dtypes, st.booleans(), st.sampled_from([None, 8, 16, 32]), st.sampled_from([0, 0.4, 3]))
def test_fast_solution_is_the_reference_rounded(seed, shape, dtype, integrate, side, noise):
    field = smooth_field(seed, shape) + np.random.default_rng(seed).normal(0, noise, shape)
    psi, _ = encode(field, dtype)
    tiles = any_tiles(seed, shape) if side is None else grid(shape, side)
    ours = solve_fast(psi, tiles, integrate)
    right, down = differences_in_steps(psi)
    for y, x, height, width in tiles:
        edges = right[y : y + height, x : x + width - 1], down[y : y + height - 1, x : x + width]
        exact = reference.solve_rectangle(*edges, integrate=False)
        levels = ours[y : y + height, x : x + width]
        assert levels.min() == 0
        np.testing.assert_array_equal(levels, np.rint(levels))
        # Up to a whole number of steps, rounding moves each value by half a step at most.
        error = levels - exact
        assert min(abs(error - shift).max() for shift in np.floor(error.mean()) + np.arange(2)) < 0.51


@given(seeds, st.tuples(st.integers(1, 6), st.integers(1, 6)))
def test_transform_minimizes_equation_1(seed, shape):
    edges = differences_in_steps(np.random.default_rng(seed).uniform(0, CYCLE, shape))
    by_lstsq = solve_ragged(*edges, np.ones(shape, bool)).reshape(shape)
    np.testing.assert_allclose(reference.solve_rectangle(*edges, integrate=False), by_lstsq, atol=1e-8)


def test_integration_is_accepted_only_without_residues():
    edges = differences_in_steps(encode(smooth_field(0, (7, 9)), np.float64)[0])
    by_transform = reference.solve_rectangle(*edges, integrate=False)
    np.testing.assert_allclose(reference.verified_integral(*edges), by_transform, atol=1e-8)
    edges[0][-1, -1] += 256
    assert reference.verified_integral(*edges) is None


@pytest.mark.parametrize("side", [5, 8, 16])
def test_fast_integration_finds_a_residue_in_any_cell(side):
    y, x = np.indices((side, side))
    for row, column in np.ndindex(side - 1, side - 1):
        vortex = np.arctan2(y - row - 0.5, x - column - 0.5)
        tiles = grid(vortex.shape, side)
        np.testing.assert_array_equal(solve_fast(vortex, tiles, True), solve_fast(vortex, tiles, False))


def test_ties_round_to_even():
    psi = np.array([[0, 1, 10, 13]], np.uint8)  # less their means, ±0.5 and ±1.5
    assert reference.solve(*differences_in_steps(psi), grid(psi.shape, 2), integrate=True).tolist() == [
        [0, 0, -2, 2]
    ]
    assert solve_fast(psi, grid(psi.shape, 2), integrate=True).tolist() == [[0, 0, 0, 4]]


def test_default_grid_does_not_load_fftw():
    call = "tilephase.unwrap(numpy.eye(21, 30), repair=False)"
    script = f"import sys, numpy, tilephase; {call}; sys.exit('pyfftw' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
