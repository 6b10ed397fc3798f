"""Growth: the voxels outside the cores take their cycles from their neighbours, the most confident first."""

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .cores import mend
from .voids import sweep
from .voxels import OPEN, Voxels

_kernels = kernels("voxel_growth")

_ROOM = 1.25  # entries in the queues for each open voxel: more than 32/31
_SPARE = 2**13  # entries; the kernel needs 32 for each rank, and for each voxel of a batch


def grow(
    voxels: Voxels, spans: NDArray[np.int64], outposts: NDArray[np.int64], void: NDArray[np.bool_] | None
) -> None:
    """Complete the coarse values of all voxels that have a path to a finished one; use up the other arrays.

    The `void` voxels are neither open nor done.
    """
    count = int(np.count_nonzero(voxels.states == OPEN))
    _kernels.pack((voxels.levels, voxels.quality, *voxels.plane_and_row), voxels.states, spans, voxels.values)
    del voxels.levels, voxels.quality

    def spread() -> None:
        _grow(voxels, spans, count)
        if void is not None:
            _grow(voxels, spans, count + sweep(voxels, void))

    spread()
    if mend(voxels, outposts):
        _kernels.reopen(voxels.values, voxels.states)
        spread()


def _grow(voxels: Voxels, spans: NDArray[np.int64], most: int) -> None:
    wave = np.empty(most + 1, np.int32)
    if rim := _kernels.find_rim(voxels.values, spans, *voxels.plane_and_row, wave):
        ranks = np.zeros(voxels.values.size, np.uint8)
        _kernels.grow(
            voxels.values,
            *voxels.plane_and_row,
            rim,
            wave,
            ranks,
            np.empty(int(_ROOM * most) + _SPARE, np.int32),
        )
