"""Cores: sets of voxels whose differences are integrated as they stand, once every loop in them closes."""

import numpy as np
from numpy.typing import NDArray

from .._regions.islands import Forest, Sets
from .._runtime.build import kernels
from .voxels import Voxels

_kernels = kernels("voxel_cores")

Flags = NDArray[np.bool_]


def runs_in(flags: NDArray[np.uint8]) -> Forest:
    """The runs of a work array of zeros and ones."""
    bounds = _kernels.find_runs(flags, flags[: len(flags) // 8 * 8].view(np.int64))
    return Forest.of(bounds, np.arange(len(bounds) - 1, dtype=np.int32) & 1)


def core(
    voxels: Voxels, spans: NDArray[np.int64], least: int, step: int, islands: Sets, wanted: Flags
) -> Forest:
    """The runs of safe voxels in the islands whose numbers are `wanted`."""
    safe = np.zeros(voxels.quality.size, np.bool_)
    _kernels.mark_core((voxels.levels, voxels.quality, *voxels.plane_and_row), spans, least, step, safe)
    forest = runs_in(safe.view(np.uint8))
    if not wanted[1:].all():
        forest.kinds[~wanted[_homes(islands, forest.bounds[:-1])]] = 0
    return forest


def _homes(islands: Sets, voxels: NDArray[np.int64]) -> NDArray[np.int32]:
    return islands.numbers[islands.bounds.searchsorted(voxels, "right") - 1]


def settle(voxels: Voxels, forest: Forest, islands: Sets | None = None) -> tuple[Sets, NDArray[np.int32]]:
    """In each island, integrate the largest set of runs and mark it done, if it closes.

    Returns the sets, and the islands that were given a core. Without `islands`, each set is one.
    """
    _kernels.sum_runs(voxels.levels, forest.bounds, forest.kinds, voxels.values)
    flawed = np.zeros(len(forest.kinds), np.bool_)
    for stride in voxels.plane_and_row[::-1]:
        _kernels.unite_runs(tuple(forest), voxels.values, stride, flawed)
    parts = forest.sets(voxels.layout)

    chosen = np.full(len(parts.sizes) + 1, islands is None)
    if islands is None:
        homes = np.arange(1, len(chosen), dtype=np.int32)
    else:
        homes = _homes(islands, parts.starts)
        order = np.lexsort((parts.firsts, -parts.sizes, homes))
        chosen[1 + order[np.diff(homes[order], prepend=0) != 0]] = True
    chosen[0] = chosen[parts.numbers[flawed]] = False
    _kernels.accept_runs(parts.bounds, chosen.take(parts.numbers), forest.rises, voxels.values, voxels.states)
    return parts, homes[chosen[1:]]
