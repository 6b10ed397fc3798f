"""Growth: the voxels outside the cores take their cycles from their neighbours, the most confident first."""

import numpy as np

from ..._definitions.volume import BEST, LOG_BITS
from .._runtime.build import kernels
from .voxels import DONE, OPEN, Array, Voxels

_kernels = kernels("voxel_growth")

_LOGS = np.rint(np.log2(np.arange(6 * BEST + 1).clip(1)) * 2**LOG_BITS).astype(np.uint8)


def grow(voxels: Voxels) -> None:
    """Finish every valid voxel that has a path to one that is done."""
    steps = np.array([sign * stride for stride in voxels.layout.strides for sign in (1, -1)])
    rim, votes = _rim(voxels), np.zeros(voxels.states.size, np.uint16)
    _kernels.grow((voxels.levels, voxels.quality, voxels.values, votes, voxels.states, _LOGS), steps, rim)


def _rim(voxels: Voxels) -> Array:
    """The open voxels that touch finished ones. The caller's order makes growth the same in any layout."""
    done = voxels.states == DONE
    touching = np.zeros_like(done)
    for stride in voxels.layout.strides:
        touching[stride:] |= done[:-stride]
        touching[:-stride] |= done[stride:]
    touching &= np.equal(voxels.states, OPEN, out=done)
    rim = np.flatnonzero(touching)
    if voxels.layout.order != (0, 1, 2):
        _kernels.number_voxels(rim, voxels.layout.numbering)
        rim.sort()
    return rim.astype(np.uint32)
