"""Adding the offsets to the local solutions."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from tilings import CYCLE, any_tiles, seeds, shapes

from tilephase.fast._tiled.assemble import assemble
from tilephase.fast._tiled.solve import Local
from tilephase.fast._tiled.tiling import lay_out
from tilephase.reference._masked.assemble import split_cycles
from tilephase.reference._tiled.assemble import assemble as reference_assemble
from tilephase.reference._tiled.tiling import tile_map

floats = st.sampled_from([np.float32, np.float64])


def assembled(values, tiles, width, offsets, congruent, workers):
    local = Local(values.copy(), np.empty(0, np.float32), congruent)
    assemble(local, lay_out(tiles, width), offsets, workers)
    return local.phase


@given(seeds, shapes, floats, st.integers(1, 3))
def test_surfaces_agree_bitwise_with_ties_to_even(seed, shape, dtype, workers):
    rng, tiles = np.random.default_rng(seed), any_tiles(seed, shape)
    owners = tile_map(tiles, shape).ravel()
    levels = rng.integers(1000, size=shape).astype(dtype)
    levels[tiles[:, 0], tiles[:, 1]] = 0  # each tile counts from its minimum
    offsets = rng.integers(-(10**5), 10**5, len(tiles)) / 2
    expected = reference_assemble(levels.ravel(), offsets, owners)
    ours = assembled(levels.ravel(), tiles, shape[1], offsets, False, workers)
    np.testing.assert_array_equal(ours, expected.astype(dtype))


@given(seeds, shapes, floats, st.integers(1, 3))
def test_congruent_tiles_move_by_their_cycles(seed, shape, dtype, workers):
    rng, tiles = np.random.default_rng(seed), any_tiles(seed, shape)
    owners = tile_map(tiles, shape).ravel()
    values, cycles = rng.uniform(-9, 9, owners.size).astype(dtype), np.rint(rng.normal(0, 99, len(tiles)))
    ours = assembled(values, tiles, shape[1], cycles, True, workers)
    np.testing.assert_array_equal(ours, values + (CYCLE * cycles[owners]).astype(dtype))


def test_one_stray_pixel_does_not_decide_the_cycles_of_a_tile():
    local = 120 + np.array([125.0, -9, 9, -9, 9, 256 - 9, 256 + 9])
    cycles, centres = split_cycles(local, np.zeros(7), np.zeros(7, int))
    assert cycles.tolist() == [0, 0, 0, 0, 0, 1, 1]
    assert abs(centres[0] - 120) < 1
