"""The matrices with which kernels work along a row of a tile; see ``kernels/tiled/products.py``."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..._definitions.tiled import LANES
from .dct import TABLES, aligned_empty
from .spectrum import eigenvalues, inverse_eigenvalues


@cache  # all widths together take 20 MiB
def row_transforms(width: int) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """The DCT of a row and its inverse, and the eigenvalues. Zeros pad them to whole vectors."""
    pitch = -(-width // LANES) * LANES
    matrices, padded = np.zeros((2, pitch, pitch)), np.zeros(pitch)
    matrices[1, :width, :width] = _cosines(width)
    matrices[0] = matrices[1].T
    padded[:width] = eigenvalues(width)
    return _in_squares(matrices), padded


@cache
def row_solvers(side: int) -> NDArray[np.float32]:
    """For each row that the codelets leave of a square tile: DCT, gains and inverse DCT, multiplied out."""
    gains = inverse_eigenvalues(side, side)[TABLES.FREQUENCIES[side]] * TABLES.WEIGHTS[side][:, None]
    cosines = _cosines(side)
    return _in_squares(np.einsum("ki,rk,kj->rij", cosines, gains, cosines))


def _cosines(side: int) -> NDArray[np.float64]:
    """The orthonormal DCT-II, with a row for each frequency."""
    cosines: NDArray[np.float64] = np.cos(np.pi / side * np.outer(np.arange(side), np.arange(side) + 0.5))
    cosines *= np.sqrt(2 / side)
    cosines[0] = np.sqrt(1 / side)
    return cosines


def _in_squares(matrices: NDArray[np.float64]) -> NDArray[np.float32]:
    count, parts = len(matrices), matrices.shape[1] // LANES
    flat = aligned_empty(matrices.size)
    flat[:] = matrices.reshape(count, parts, LANES, parts, LANES).swapaxes(2, 3).ravel()
    return flat
