"""Voids: the background of an unmasked scan. No order is better than another there, so it is swept."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import VOID_CUBE, VOID_MARGIN
from .._runtime.build import kernels
from .voxels import Voxels, cube_sums

_kernels = kernels("voxel_voids")


def voids(voxels: Voxels, spans: NDArray[np.int64]) -> NDArray[np.bool_] | None:
    """As `tilephase.reference._volume.voids.voids`, in a work array; None if there are none."""
    depth, height, width = voxels.layout.shape
    excess = np.zeros((-(-(depth - 3) // VOID_CUBE), height, width), np.int32)
    for stride in 1, width, height * width:
        _kernels.sum_chaos(voxels.levels, voxels.quality, spans, stride, height * width, excess.reshape(-1))
    void = cube_sums(excess, VOID_CUBE) > 0
    if not void.any():
        return None
    # From cubes to voxels, an axis at a time: both cubes within reach of a voxel must be void.
    for axis, places, side in (
        (2, np.arange(width), width - 1),
        (1, np.arange(height), height - 1),
        (0, np.arange(depth) - 2, depth - 3),
    ):
        near, far = ((places + reach).clip(0, side - 1) // VOID_CUBE for reach in (-VOID_MARGIN, VOID_MARGIN))
        void = void.take(near, axis) & void.take(far, axis)
    return np.asarray(void.reshape(-1) & (voxels.quality != 0))


def sweep(words: NDArray[np.uint32], voxels: Voxels) -> None:
    """Finish the void voxels that two sweeps can reach, and open the others."""
    for way in 1, -1:
        _kernels.sweep(words, voxels.values, tuple(voxels.layout.strides), way)
