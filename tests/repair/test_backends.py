"""End to end. Rounding can tip a tie between two cuts, so the back ends are held to a share of the pixels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from phases import encoded
from repairs import degenerate_cases, in_step

import tilephase
from tilephase import datasets


@pytest.mark.parametrize(
    ("kind", "filtered", "dtype", "weighted", "bridge"),
    [
        ("plain", False, np.float32, False, False),
        ("faint", False, np.uint8, True, False),
        ("river", False, np.float64, True, False),
        ("coast", True, np.float32, False, False),
        ("islands", False, np.float32, True, True),
        ("islands", True, np.uint8, False, False),
        ("earthquake", False, np.float64, True, False),
        ("subsidence", False, np.float32, True, False),
    ],
)
def test_on_radar_scenes(kind, filtered, dtype, weighted, bridge):
    scene = datasets.radar((90, 140), kind=kind, filtered=filtered)
    options = {"mask": scene.mask, "weights": scene.coherence if weighted else None, "bridge": bridge}
    fast, reference = (
        tilephase.analyze(encoded(scene.wrapped, dtype), backend=backend, **options)
        for backend in ("fast", "reference")
    )
    assert fast.phase.dtype == reference.phase.dtype
    assert_array_equal(np.isnan(fast.phase), np.isnan(reference.phase))
    assert in_step(fast.phase, reference.phase, np.isfinite(fast.phase)) > 0.99
    assert (fast.labels == reference.labels).mean() > 0.99


def test_on_degenerate_shapes():
    for psi, valid, weights, bridge in degenerate_cases():
        fast, reference = (
            tilephase.unwrap(psi, mask=valid, weights=weights, bridge=bridge, backend=backend)
            for backend in ("fast", "reference")
        )
        assert np.isclose(fast, reference, atol=1e-3, equal_nan=True).mean() > 0.98
        if 1 in psi.shape:
            assert_allclose(fast, reference, atol=1e-3)
