"""The local problem, Eq. (1), on the pieces of ragged tiles."""

from functools import partial
from operator import call

import numpy as np

from ..._definitions.tiled import PIECE_SIDE
from .._runtime.build import kernels
from .._runtime.inputs import Phase
from .._runtime.threads import run_all
from .._tiled.solve import JOB_PIXELS, Local, empty_local, parts, solve_jobs, tiled_image
from .._tiled.tiling import Tiling
from .pieces import Pieces

_kernels = kernels("solve_ragged")


def solve_pieces(
    psi: Phase,
    tiling: Tiling,
    pieces: Pieces,
    congruent: bool = False,
    integrate: bool = False,
    workers: int = 1,
) -> Local:
    """The local solution of every piece. Completes `pieces`."""
    local = empty_local(psi, tiling, congruent)
    counts = pieces.firsts[1:]  # of the pieces in each tile, until they are added up
    image, outputs = tiled_image(psi, tiling), (pieces.labels, counts, local.rims, local.phase)
    jobs = list(solve_jobs(psi, tiling, integrate, local))
    for part in parts(pieces.ragged, PIECE_SIDE**2, JOB_PIXELS // 4):
        jobs.append(partial(_kernels.solve, image, part, congruent, *outputs))
    run_all(call, jobs, workers)
    np.add.accumulate(counts, out=counts, dtype=np.int32)
    return local
