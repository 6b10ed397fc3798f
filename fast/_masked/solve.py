"""The local problem, Eq. (1), on the pieces of ragged tiles."""

from collections.abc import Callable, Iterator
from functools import partial

from ..._definitions.tiled import PIECE_SIDE
from .._runtime.build import kernels
from .._runtime.inputs import Phase
from .._tiled.solve import JOB_PIXELS, Local, parts
from .._tiled.tiling import Tiling
from .pieces import Pieces

_kernels = kernels("pieces")


def piece_jobs(psi: Phase, tiling: Tiling, pieces: Pieces, local: Local) -> Iterator[Callable[[], None]]:
    """Independent calls that together label and solve the ragged tiles, for a flat `psi`."""
    outputs = pieces.labels, pieces.counts, local.rims, local.phase
    for part in parts(pieces.ragged, (PIECE_SIDE, PIECE_SIDE), JOB_PIXELS // 8):
        where = psi, tiling.stride, tiling.tiles, part, tiling.rim_starts
        yield partial(_kernels.solve_pieces, *where, local.congruent, *outputs)
