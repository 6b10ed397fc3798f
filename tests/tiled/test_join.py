"""The reliability tree, on any graph."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tilings import any_tiles, grid, seeds, shapes

from tilephase.fast._tiled import join as _join
from tilephase.fast._tiled.join import join as fast_join
from tilephase.fast._tiled.seams import find_seams
from tilephase.fast._tiled.tiling import lay_out
from tilephase.reference._tiled.join import join as reference_join

both = pytest.mark.parametrize("join", [fast_join, reference_join], ids=["fast", "reference"])


@both
def test_weakest_edge_of_a_loop_is_left_out(join):
    pairs = np.array([[0, 1], [2, 1], [0, 2], [5, 4]])
    offsets, roots = join(6, pairs, np.array([1.0, -2.0, 50.0, 7.0]), np.array([3.0, 2.0, 1.0, 0.0]))
    assert offsets.tolist() == [0, 1, 3, 0, 0, -7]
    assert roots.tolist() == [0, 0, 0, 3, 4, 4]


@both
def test_equal_weights_keep_their_order(join):
    offsets, _ = join(3, np.array([[1, 2], [0, 2], [0, 1]]), np.array([1.0, 10.0, 100.0]), np.ones(3))
    assert offsets.tolist() == [0, 9, 10]


@both
@pytest.mark.parametrize("count", [0, 1, 3])
def test_without_edges_every_node_is_a_root(join, count):
    offsets, roots = join(count, np.empty((0, 2), int), np.empty(0), np.empty(0))
    assert offsets.tolist() == [0] * count
    assert roots.tolist() == list(range(count))


@given(seeds, st.integers(1, 300), st.integers(0, 700), st.sampled_from([1, 2, 10, 2**50]))
def test_back_ends_agree_bitwise(seed, count, edges, distinct_weights):
    """Graphs have loops, repeated edges and several components; offsets are half steps, as medians are."""
    rng = np.random.default_rng(seed)
    graph = (
        rng.integers(count, size=(edges, 2)),
        rng.integers(-(10**6), 10**6, edges) / 2,
        1 + rng.integers(distinct_weights, size=edges) * 2.0**-52,
    )
    before = [array.copy() for array in graph]
    np.testing.assert_array_equal(fast_join(count, *graph), reference_join(count, *graph))
    assert all(map(np.array_equal, graph, before))


@given(seeds, shapes, st.booleans(), st.sampled_from([1, 7, 30, 100]), st.sampled_from([1, 3, 2**50]))
def test_joining_in_bands_gives_the_same_tree(seed, shape, regular, band, distinct_weights):
    rng, tiles = np.random.default_rng(seed), grid(shape, 2) if regular else any_tiles(seed, shape)
    pairs = find_seams(lay_out(tiles, shape[1])).pairs
    graph = (
        pairs,
        rng.integers(-999, 999, len(pairs)) / 2,
        1.0 * rng.integers(distinct_weights, size=len(pairs)),
    )
    expected, _ = reference_join(len(tiles), *graph)
    with patch.object(_join, "BAND_TILES", band):
        np.testing.assert_array_equal(_join.join_tiles(len(tiles), *graph, workers=2), expected)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_chain_whose_weights_only_rise_or_fall(direction):
    nodes = np.arange(200_000)
    pairs = np.column_stack([nodes[:-1], nodes[1:]])
    offsets, roots = fast_join(len(nodes), pairs, np.ones(len(pairs)), direction * nodes[1:].astype(float))
    np.testing.assert_array_equal(offsets, nodes)
    assert not roots.any()


@pytest.mark.parametrize("pair", [[0, 2], [-1, 0]])
def test_an_edge_to_no_node_is_refused(pair):
    with pytest.raises(ValueError, match="from 0 to 1"):
        fast_join(2, np.array([pair]), np.zeros(1), np.ones(1))
