"""Growth: the voxels outside the cores take their cycles from their neighbours, the most confident first."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import BEST, LOG_BITS
from .._runtime.build import kernels
from .voxels import DONE, OPEN, Voxels

_kernels = kernels("voxel_growth")

_LOGS = np.rint(np.log2(np.arange(6 * BEST + 1).clip(1)) * 2**LOG_BITS).astype(np.int32)
_SPARE_ENTRIES = 1024
_POLLED = 2**16  # voxels at a time, since a list of all the open ones could outweigh the volume


def grow(voxels: Voxels, spans: NDArray[np.int64]) -> None:
    """Complete the values of all voxels that have a path to a finished one. Their states are left behind."""
    steps = np.array([sign * stride for stride in voxels.layout.strides for sign in (1, -1)])
    words = np.zeros(voxels.states.size, np.uint32)
    _kernels.pack(voxels.levels, voxels.quality, voxels.states, spans, words)
    front = words, voxels.values, steps, _LOGS

    parts = []
    for start in range(spans[0, 0], spans[-1, 1], _POLLED):
        polled = start + np.flatnonzero(voxels.states[start : start + _POLLED] == OPEN)
        parts.append(polled[: _kernels.poll_rim(*front, polled)].copy())
    rim = np.concatenate(parts)
    if voxels.layout.order != (0, 1, 2):  # the caller's order makes growth the same in any layout
        _kernels.number_voxels(rim, voxels.layout.numbering)
        rim.sort()

    heads, spare = np.zeros(DONE, np.int32), len(rim) + _SPARE_ENTRIES
    pool = _enlarged(np.zeros(2, np.int32), heads, len(rim) + spare)
    _kernels.enqueue(words, rim.astype(np.int32), heads, pool)
    while (spare := _kernels.grow(*front, heads, pool, spare)) < len(steps):
        added = len(pool) // 4
        pool, spare = _enlarged(pool, heads, added), spare + added


def _enlarged(pool: NDArray[np.int32], heads: NDArray[np.int32], entries: int) -> NDArray[np.int32]:
    """With more unused entries, each of which names the next; see the kernel."""
    larger = np.arange(1, len(pool) + 2 * entries + 1, dtype=np.int32)
    larger[: len(pool)] = pool
    larger[-1], heads[0] = heads[0], len(pool)
    return larger
