"""The seams between pieces."""

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._tiled.seams import Seams
from .._tiled.solve import Local
from .._tiled.tiling import Tiling
from .pieces import Pieces

_kernels = kernels("piece_seams")


def piece_seams(seams: Seams, tiling: Tiling, pieces: Pieces, local: Local) -> Seams:
    """The seams between pieces. Reorders the rims, so that each of them is contiguous too."""
    room = min(
        3 * pieces.firsts.item(-1), tiling.rim_size // 2
    )  # a planar graph has under three edges a node
    pairs, stretches = np.empty((room, 2), np.int32), np.empty((room, 3), np.int32)
    where = pieces.labels, pieces.label_starts, pieces.firsts, tiling.tiles, tiling.rim_starts
    count = _kernels.split_seams(*where, *seams, local.rims, pairs, stretches) if len(seams.pairs) else 0
    return Seams(pairs[:count], stretches[:count])


def distrust_short_seams(weights: NDArray[np.float64], seams: Seams) -> None:
    """A mask leaves seams so short that their MAD is zero even when they are wrong. Rank those last."""
    _kernels.distrust_short_seams(weights, seams.spans)
