"""Islands, their offsets and their seams: the compiled stages against the readable ones."""

from importlib import import_module

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

SEEDS = st.integers(0, 2**32).map(np.random.default_rng)
SHAPES = st.lists(st.integers(1, 12), min_size=2, max_size=3).map(tuple)


def both(module):
    return [import_module(f"tilephase.{backend}._regions.{module}") for backend in ("fast", "reference")]


def shuffled_in_memory(rng, array):
    order = rng.permutation(array.ndim)
    return np.ascontiguousarray(array.transpose(order)).transpose(np.argsort(order))


def assert_same(fast, readable):
    for one, other in zip(fast, readable, strict=True):
        assert_array_equal(one, other)


@given(SEEDS, SHAPES)
def test_islands_borders_and_ranks(rng, shape):
    kinds = shuffled_in_memory(rng, rng.integers(0, rng.integers(2, 5), shape))
    periodic = np.flatnonzero(rng.random(len(shape)) < 0.4).tolist()
    assert_same(*(stages.islands_of(kinds, periodic) for stages in both("islands")))
    islands, _ = both("islands")[0].islands_of(kinds != 0)
    assert_array_equal(islands, ndimage.label(kinds)[0])
    assert_same(*(stages.borders(kinds) for stages in both("islands")))
    assert_array_equal(*(stages.ranked(islands, 2) for stages in both("islands")))


@given(SEEDS, st.integers(1, 150), st.sampled_from([0.01, 0.5, 0.99]))
def test_islands_in_long_rows_of_few_runs_or_many(rng, width, share):
    valid = rng.random((40, width)) < share
    assert_array_equal(both("islands")[0].islands_of(valid)[0], ndimage.label(valid)[0])


@given(SEEDS, st.integers(2, 12), st.integers(0, 80))
def test_levelling(rng, count, votes):
    columns = [*rng.integers(0, count, (2, votes)), rng.integers(-2, 3, votes), rng.integers(1, 9, votes)]
    columns = [np.repeat(column, 2) for column in columns]
    assert_same(*(stages.level(count, *columns) for stages in both("levelling")))


def test_the_weakest_link_of_a_loop_gives_way():
    votes = np.array([(1, 2, 5, 3), (1, 2, 9, 2), (3, 2, 1, 4), (1, 3, 0, 1)]).T
    for stages in both("levelling"):
        assert_same(stages.level(5, *votes), ([0, 0, 5, 4, 0], [0, 1, 1, 1, 4]))


@given(SEEDS, SHAPES, st.sampled_from(["f4", "f8"]), st.booleans())
def test_offsets(rng, shape, dtype, flag):
    valid = rng.random(shape) < 0.6
    phase = shuffled_in_memory(rng, np.where(valid, rng.normal(0, 30, shape), np.nan).astype(dtype))
    islands, firsts = both("islands")[1].islands_of(valid)
    weights, trusted = rng.integers(0, 256, shape, np.uint8) if flag else None, rng.random(shape) < 0.3
    gappy = np.where(rng.random(shape) < 0.2, np.nan, phase)
    assert_array_equal(
        *(stages.median_cycles(gappy, islands, weights, trusted) for stages in both("offsets"))
    )

    pixels, pinned, surfaces = firsts[::2], [], []
    wrapped = rng.uniform(-3, 3, len(pixels)).astype(dtype)
    for stages in both("offsets"):
        pinned.append(phase.copy("K"))
        stages.pin(pinned[-1], islands, pixels, wrapped, flag)
        surfaces.append(phase.copy("K"))
        stages.as_surface(surfaces[-1], islands)
    assert_array_equal(*pinned)
    assert_array_equal(*surfaces)


@given(SEEDS, SHAPES, st.booleans())
def test_seams(rng, shape, bridged):
    periodic = np.flatnonzero(rng.random(len(shape)) < 0.5).tolist() or [0]
    phase = np.where(rng.random(shape) < 0.8, rng.normal(0, 3, shape), np.nan)
    labels = rng.integers(0, 3, shape, np.uint32) * ~np.isnan(phase)
    extended = np.pad(phase, [(0, int(axis in periodic)) for axis in range(len(shape))], "wrap")
    extended += 2 * np.pi * rng.integers(-1, 2, extended.shape)
    fast, readable = (stages.close_seams(extended, labels, periodic, bridged) for stages in both("periodic"))
    assert_allclose(fast[0], readable[0], atol=1e-12)
    assert_array_equal(fast[1], readable[1])

    psi, weights = rng.uniform(-3, 3, (30, *shape)), rng.random((30, *shape))
    weights[rng.integers(20) :][:9] *= bridged
    assert len({stages.weakest_line(psi, weights, 0) for stages in both("periodic")}) == 1
