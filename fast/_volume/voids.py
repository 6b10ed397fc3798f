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
    strides = 1, width, height * width
    void = np.sum([cube_sums(_kernels.sum_chaos, voxels, spans, s, VOID_CUBE) for s in strides], axis=0) > 0
    if not void.any():
        return None
    # From cubes to voxels, an axis at a time: both cubes within reach of a voxel must be void.
    for axis, places, side in (
        (2, np.arange(width), width - 1),
        (1, np.arange(height), height - 1),
        (0, np.arange(depth) - 2, depth - 4),
    ):
        near, far = ((places + reach).clip(0, side - 1) // VOID_CUBE for reach in (-VOID_MARGIN, VOID_MARGIN))
        void = void.take(near, axis) & void.take(far, axis)
    return np.asarray(void.reshape(-1) & (voxels.quality != 0))


def sweep(voxels: Voxels, void: NDArray[np.bool_]) -> int:
    """Finish the void voxels that two sweeps can reach; open the others, and count them. Values are words."""
    left = void.copy()
    for way in 1, -1:
        _kernels.sweep(voxels.values, left, tuple(voxels.layout.strides), way)
    return int(np.count_nonzero(left))
