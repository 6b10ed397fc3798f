"""Zones: the parts of a block that ridges of rough phase set apart."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tilephase._blocks._cells import along, by_pixel, zone_contacts
from tilephase._patches import Patches, contacts
from tilephase.fast._regions import zones as fast
from tilephase.reference._regions import zones as reference

backends = pytest.mark.parametrize("backend", [reference, fast], ids=["reference", "fast"])
sides = st.integers(1, 120)


@given(
    shape=st.tuples(sides, sides),
    dtype=st.sampled_from([np.float32, np.float64]),
    noise=st.sampled_from([0, 0.004, 0.3, 3]),
    holes=st.sampled_from([0, 0.002, 0.3, 1]),
    seed=st.integers(0, 2**32 - 1),
)
@example(shape=(1, 1), dtype=np.float32, noise=0.3, holes=0, seed=0)
@example(shape=(1, 50), dtype=np.float32, noise=0.3, holes=0.3, seed=0)
@example(shape=(50, 1), dtype=np.float64, noise=0.3, holes=0.3, seed=0)
@example(shape=(301, 402), dtype=np.float32, noise=0.3, holes=0.002, seed=0)
def test_back_ends_agree_exactly(shape, dtype, noise, holes, seed):
    rng = np.random.default_rng(seed)
    phase = rng.normal(0, noise, shape)
    phase[rng.integers(shape[0]) :] += 4
    phase[:, rng.integers(shape[1]) :] += 2
    phase = np.where(rng.random(shape) < holes, np.nan, phase).astype(dtype)
    for ours, expected in zip(fast.zones(phase), reference.zones(phase), strict=True):
        np.testing.assert_array_equal(ours, expected, strict=True)


@backends
def test_a_plane_is_one_zone_of_full_trust(backend):
    ids, trust = backend.zones(np.add.outer(2.0 * np.arange(30), 0.5 * np.arange(41)))
    np.testing.assert_array_equal(ids, np.ones((8, 11), np.int32), strict=True)
    np.testing.assert_allclose(trust, (25 / 0.05) ** 4, rtol=1e-4)


@backends
@pytest.mark.parametrize("fill", ["noise", "holes"])
def test_a_river_parts_its_banks(backend, fill):
    rng = np.random.default_rng(0)
    phase = rng.normal(0, 0.1, (64, 96))
    phase[:, 44:50] = rng.uniform(-np.pi, np.pi, (64, 6)) if fill == "noise" else np.nan
    ids, trust = backend.zones(phase)
    (left,), (right,) = np.unique(ids[:, :9]), np.unique(ids[:, 15:])
    assert left != right
    assert trust[:, 11].max() < trust[:, :9].min() / 1000


def test_cells_are_read_as_their_pixels_would_be():
    rng = np.random.default_rng(0)
    ids, trust = rng.integers(1, 5, (5, 7), np.int32), rng.integers(1, 9, (5, 7)).astype(np.float32)
    by_pixels = contacts(Patches(by_pixel(ids, (20, 28)), 4), by_pixel(trust, (20, 28)))
    np.testing.assert_equal(tuple(zone_contacts(Patches(ids, 4), trust)), tuple(by_pixels))
    for line in np.s_[5:6, 3:26], np.s_[2:18, 25:26], np.s_[18:19, 0:26]:
        np.testing.assert_array_equal(along(trust, line, (18, 26)), by_pixel(trust, (18, 26))[line])
