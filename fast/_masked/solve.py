"""The local problem, Eq. (1), on the pieces of ragged tiles."""

from collections.abc import Callable, Iterator
from functools import partial

from ..._definitions.tiled import PIECE_SIDE
from .._runtime.build import kernels
from .._runtime.inputs import Phase
from .._tiled.solve import JOB_PIXELS, Local, parts, tiled_image
from .._tiled.tiling import Tiling
from .pieces import Pieces

_kernels = kernels("solve_ragged")


def piece_jobs(psi: Phase, tiling: Tiling, pieces: Pieces, local: Local) -> Iterator[Callable[[], None]]:
    """Independent calls that together label and solve the ragged tiles."""
    image, outputs = tiled_image(psi, tiling), (pieces.labels, pieces.counts, local.rims, local.phase)
    for part in parts(pieces.ragged, PIECE_SIDE**2, JOB_PIXELS // 4):
        yield partial(_kernels.solve, image, part, local.congruent, *outputs)
