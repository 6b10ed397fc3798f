"""From local solutions and their offsets to the output, in place (Algorithm 2, lines 8 and 9)."""

import numpy as np
from numpy.typing import NDArray

from .._masked.pieces import Pieces
from .._runtime.build import kernels
from .._runtime.threads import run_parts
from .solve import Local
from .tiling import Indices, Tiling

_kernels = kernels("assemble")

Floats = NDArray[np.float64]


def assemble_tiles(local: Local, tiling: Tiling, offsets: Floats, workers: int) -> None:
    """Finish an image with no mask. Tile 0 holds the first pixel, and each local surface starts from 0."""
    if not local.congruent:
        offsets = offsets - offsets.min()

    def assemble(start: int, stop: int) -> None:
        part = slice(start, stop)
        _kernels.assemble_tiles(
            local.phase, tiling.stride, tiling.tiles[part], offsets[part], local.congruent
        )

    run_parts(assemble, len(offsets), workers)


def assemble_pieces(
    local: Local, tiling: Tiling, pieces: Pieces, offsets: Floats, roots: Indices, workers: int
) -> None:
    """Finish a masked image, island by island. Overwrites `offsets`."""
    firsts = pieces.firsts()
    if local.congruent:
        _kernels.anchor_islands(pieces.labels, tiling.stride, tiling.tiles, firsts, roots, offsets)
    else:
        lowest = np.zeros(len(offsets))  # by root, whose own offset is 0
        np.minimum.at(lowest, roots, offsets)
        offsets -= lowest[roots]

    def assemble(start: int, stop: int) -> None:
        where = tiling.stride, tiling.tiles[start:stop], pieces.labels, firsts[start : stop + 1]
        _kernels.assemble_pieces(local.phase, *where, offsets, local.congruent)

    run_parts(assemble, len(tiling.tiles), workers)
