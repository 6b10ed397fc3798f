"""Growth: the voxels outside the cores take their cycles from their neighbours, the most confident first."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import BEST, LOG_BITS
from .._runtime.build import kernels
from .voids import sweep
from .voxels import DONE, OPEN, Array, Voxels

_kernels = kernels("voxel_growth")

_LOGS = np.rint(np.log2(np.arange(6 * BEST + 1).clip(1)) * 2**LOG_BITS).astype(np.int32)
_SPARE_ENTRIES = 1024
_POLLED = 2**15  # voxels at a time, since a list of all the open ones could outweigh the volume


def grow(voxels: Voxels, spans: NDArray[np.int64], has_voids: bool = False) -> None:
    """Complete the values of all voxels that have a path to a finished one. The other arrays are used up."""
    words = np.zeros(voxels.states.size, np.uint32)
    _kernels.pack(voxels.levels, voxels.quality, voxels.states, spans, words)
    del voxels.levels, voxels.quality, voxels.states
    _grow(words, voxels, spans)
    if has_voids:
        sweep(words, voxels)
        _grow(words, voxels, spans)


def _grow(words: NDArray[np.uint32], voxels: Voxels, spans: NDArray[np.int64]) -> None:
    steps = np.array([sign * stride for stride in voxels.layout.strides for sign in (1, -1)])
    front = words, voxels.values, steps, _LOGS
    rim = _polled_rim(voxels, spans, front)

    heads, spare = np.zeros(DONE, np.int32), len(rim) // 2 + _SPARE_ENTRIES
    pool = np.zeros(2, np.int32)
    _enlarge(pool, heads, len(rim) + spare)
    _kernels.enqueue(words, rim, heads, pool)
    del rim
    while (spare := _kernels.grow(*front, heads, pool, spare)) < len(steps):
        if 8 * len(pool) > len(words):  # only then is memory worth the time
            spare += _kernels.purge(words, heads, pool)
        if spare < (added := len(pool) // 8 + len(steps)):
            _enlarge(pool, heads, added)
            spare += added


def _polled_rim(voxels: Voxels, spans: NDArray[np.int64], front: tuple[Array, ...]) -> NDArray[np.int32]:
    """The open voxels that touch finished ones. The caller's order makes growth the same in any layout."""
    parts = []
    for start in range(spans[0, 0], spans[-1, 1], _POLLED):
        polled = start + np.flatnonzero(front[0][start : start + _POLLED] & DONE == OPEN)
        parts.append(polled[: _kernels.poll_rim(*front, polled)].astype(np.int32))
    if voxels.layout.order == (0, 1, 2):
        return np.concatenate(parts)
    rim = np.concatenate(parts, dtype=np.int64)
    _kernels.number_voxels(rim, voxels.layout.numbering)
    rim.sort()
    return rim.astype(np.int32)


def _enlarge(pool: NDArray[np.int32], heads: NDArray[np.int32], entries: int) -> None:
    """Add unused entries in place, each of which names the next; see the kernel."""
    start = len(pool)
    pool.resize(start + 2 * entries, refcheck=False)
    pool[start + 1 :: 2] = np.arange(start + 2, len(pool) + 2, 2, dtype=np.int32)
    pool[-1], heads[0] = heads[0], start
