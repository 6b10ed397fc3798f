"""The spectrum of the Laplacian with Neumann boundaries."""

import numpy as np
from numpy.typing import NDArray


def eigenvalues(side: int) -> NDArray[np.float64]:
    """Of the second difference along one axis, by DCT-II frequency."""
    sines: NDArray[np.float64] = np.sin(np.pi * np.arange(side) / (2 * side))
    return -4 * sines * sines


def inverse_eigenvalues(height: int, width: int) -> NDArray[np.float64]:
    """One over each eigenvalue of a tile, and zero for the constant, which a solve discards."""
    sums = eigenvalues(height)[:, None] + eigenvalues(width)
    sums[0, 0] = np.inf
    return 1 / sums
