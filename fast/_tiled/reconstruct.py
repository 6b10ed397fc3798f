"""Algorithm 2: solve each tile, measure the seams, join the tiles and assemble the image."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._runtime.inputs import checked_phase
from .assemble import assemble
from .join import join_tiles
from .seams import find_seams, measure_seams
from .solve import solve
from .tiling import checked_tiles, lay_out


def reconstruct(psi: ArrayLike, tiles: ArrayLike) -> NDArray[Any]:
    """Unwrap `psi` on the given tiles, by Algorithm 2 of the report.

    Parameters
    ----------
    psi : array_like, shape (H, W)
        Wrapped phase: float radians, or uint8 with 256 levels a cycle.
    tiles : array_like of int, shape (L, 4)
        Rectangles (y, x, height, width), in any order, that cover the image exactly once.

    Returns
    -------
    ndarray, shape (H, W)
        The least-squares surface in radians: multiples of 2π/256, with minimum zero.
        float64 for float64 input, otherwise float32.
    """
    given = np.asarray(psi)
    psi = checked_phase(given)
    tiling = lay_out(checked_tiles(tiles, psi.shape), psi.shape[1])
    local = solve(psi, tiling)
    seams = find_seams(tiling)
    offsets = join_tiles(len(tiling.tiles), seams.pairs, *measure_seams(seams, local))
    assemble(local, tiling, offsets)
    surface = local.phase.reshape(psi.shape)
    return surface.astype(np.float64 if given.dtype.itemsize > 4 else np.float32, copy=False)
