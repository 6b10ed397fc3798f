"""The readable Shao–Johnson transforms against scipy.fft."""

import numpy as np
import pytest
import scipy.fft

from tilephase.reference._tiled.dct import dct2, dct3, twiddle


@pytest.mark.parametrize("n", [2**power for power in range(11)])
@pytest.mark.parametrize(("transform", "kind"), [(dct2, 2), (dct3, 3)])
def test_equals_scipy(transform, kind, n):
    x = np.random.default_rng(n).normal(size=(3, n))
    np.testing.assert_allclose(transform(x), scipy.fft.dct(x, kind), rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [4, 8, 64, 1024])
def test_one_part_of_every_twiddle_factor_is_one(n):
    factors = twiddle(n, np.arange(n // 4))
    np.testing.assert_allclose(np.maximum(abs(factors.real), abs(factors.imag)), 1, rtol=1e-14)


@pytest.mark.parametrize("shape", [(), (0,), (12,), (8, 3)])
@pytest.mark.parametrize("transform", [dct2, dct3])
def test_other_lengths_are_refused(transform, shape):
    with pytest.raises(ValueError, match="power of two"):
        transform(np.ones(shape))
