"""The local solve: Poisson's equation on batches of tiles, by cosine transforms in float32."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._runtime.inputs import packed
from .dct import SIDES, solve_with_codelets
from .fftw import solve_with_fftw


def solve_poisson(rhs: ArrayLike) -> NDArray[np.float32]:
    """Solve Poisson's equation with Neumann boundaries on each tile.

    Parameters
    ----------
    rhs : array_like, shape (..., h, w)
        Real right-hand sides; they are rounded to float32.

    Returns
    -------
    ndarray of float32, shape (..., h, w)
        For each tile, the `u` of mean zero whose five-point Laplacian is ``rhs - mean(rhs)``.
        It does not depend on the other tiles of the batch.

    Notes
    -----
    Tiles whose sides are both powers of two from 8 to 1024 go through Shao–Johnson codelets, with a
    relative error below 1e-6. If `rhs` is mostly a constant or high frequencies, that takes a step of
    iterative refinement, and about three times as long. Other shapes go through FFTW, unrefined.
    """
    rhs = np.asarray(rhs)
    if rhs.dtype.kind not in "biuf":
        raise TypeError(f"rhs must hold real numbers, not {rhs.dtype}")
    if rhs.ndim < 2 or 0 in rhs.shape[-2:]:
        raise ValueError(f"rhs must have shape (..., h, w) with h and w at least 1, not {rhs.shape}")

    tiles = packed(rhs, np.float32).reshape(-1, *rhs.shape[-2:])
    return solve_batch(tiles, refine=True).reshape(rhs.shape)


def solve_batch(rhs: NDArray[np.float32], *, refine: bool = False) -> NDArray[np.float32]:
    """`solve_poisson` for a packed array (tiles, h, w), without checks.

    Without `refine`, the error grows with the side where `rhs` is mostly high frequencies.
    """
    if rhs.shape[1] in SIDES and rhs.shape[2] in SIDES:
        return solve_with_codelets(rhs, refine)
    return solve_with_fftw(rhs)
