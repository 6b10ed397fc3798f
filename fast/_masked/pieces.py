"""Masks, which the report does not have: a tile with invalid pixels falls into connected pieces.

Pieces take the place of tiles in every later stage. Tiles with no invalid pixel stay on the SIMD path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.tiled import PIECE_SIDE
from .._runtime.build import kernels
from .._tiled.tiling import Indices, Tiles, Tiling, as_tiling, in_order

_kernels = kernels("piece_seams")


class Pieces(NamedTuple):
    """How a mask divides the tiles. `labels` and `firsts` are complete once the local solve has run."""

    labels: NDArray[np.uint8]  # see kernels/masked/piece_assembly.py
    label_starts: NDArray[np.int64]
    firsts: Indices  # the first piece of each tile, and then the number of pieces
    ragged: Indices  # the tiles with both valid and invalid pixels
    valid: NDArray[np.uint8]  # the mask, flat


def mask_tiles(tiles: Tiles, valid: NDArray[np.bool_]) -> tuple[Tiling, Pieces]:
    """Cut large ragged tiles to small squares. Only whole tiles stay in the tiling's `groups`."""
    flags, stride = valid.ravel().view(np.uint8), valid.shape[1]
    longest, layout, pieces = _kernels.lay_out_masked(flags, stride, tiles)
    if longest > PIECE_SIDE:
        ragged = pieces[-1]
        large = ragged[tiles[ragged, 2:].max(axis=1) > PIECE_SIDE]
        tiles = in_order(np.concatenate([np.delete(tiles, large, axis=0), _squares(tiles[large])]))
        _, layout, pieces = _kernels.lay_out_masked(flags, stride, tiles)
    return as_tiling(tiles, stride, *layout), Pieces._make((*pieces, flags))


def _squares(tiles: Tiles) -> Tiles:
    """Each tile's own grid of side PIECE_SIDE."""
    rows, columns = -(-tiles[:, 2:].T // PIECE_SIDE)
    counts = rows * columns
    parents = np.repeat(np.arange(len(tiles)), counts)
    places = np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]
    shifts = PIECE_SIDE * np.column_stack(np.divmod(places, columns[parents]))
    return np.hstack([tiles[parents, :2] + shifts, np.minimum(tiles[parents, 2:] - shifts, PIECE_SIDE)])
