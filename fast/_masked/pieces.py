"""Masks, which the report does not have: a tile with invalid pixels falls into connected pieces.

Pieces take the place of tiles in every later stage. Tiles with no invalid pixel stay on the SIMD path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.tiled import PIECE_SIDE
from .._runtime.build import kernels
from .._tiled.tiling import Indices, Tiles, Tiling, in_order, lay_out

_kernels = kernels("piece_seams")


class Pieces(NamedTuple):
    """How a mask divides the tiles. `labels` and `firsts` are complete once the local solve has run."""

    labels: NDArray[np.uint8]  # flat; the number of each pixel's piece within its tile from 1, 0 if invalid
    firsts: Indices  # the first piece of each tile, and then the number of pieces
    whole: NDArray[np.bool_]  # whether each tile has only valid pixels
    ragged: Indices  # the tiles with both valid and invalid pixels


def mask_tiles(tiles: Tiles, valid: NDArray[np.bool_]) -> tuple[Tiling, Pieces]:
    """Cut large ragged tiles to small squares. Only whole tiles stay in the tiling's `groups`."""
    labels, stride = valid.view(np.uint8).flatten(), valid.shape[1]
    whole, ragged, longest = _classify(labels, stride, tiles)
    if longest > PIECE_SIDE:
        large = ragged & ((tiles[:, 2] > PIECE_SIDE) | (tiles[:, 3] > PIECE_SIDE))
        tiles = in_order(np.concatenate([tiles[~large], _squares(tiles[large])]))
        whole, ragged, _ = _classify(labels, stride, tiles)
    firsts = np.zeros(len(tiles) + 1, np.int32)
    firsts[1:] = whole
    return lay_out(tiles, stride, whole), Pieces(labels, firsts, whole, ragged.nonzero()[0].astype(np.int32))


def _classify(
    labels: NDArray[np.uint8], stride: int, tiles: Tiles
) -> tuple[NDArray[np.bool_], NDArray[np.bool_], int]:
    """Which tiles are whole, which are ragged, and the longest side of those."""
    whole, ragged = np.empty(len(tiles), np.bool_), np.empty(len(tiles), np.bool_)
    return whole, ragged, _kernels.classify(labels, stride, tiles, whole, ragged)


def _squares(tiles: Tiles) -> Tiles:
    """Each tile's own grid of side PIECE_SIDE."""
    rows, columns = -(-tiles[:, 2:].T // PIECE_SIDE)
    counts = rows * columns
    parents = np.repeat(np.arange(len(tiles)), counts)
    places = np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]
    shifts = PIECE_SIDE * np.column_stack(np.divmod(places, columns[parents]))
    return np.hstack([tiles[parents, :2] + shifts, np.minimum(tiles[parents, 2:] - shifts, PIECE_SIDE)])
