"""Voids: the background of an unmasked scan. No order is better than another there, so it is swept."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._definitions.volume import CHAOTIC, VOID_CUBE, VOID_MARGIN
from .neighbours import Array, ahead, coarse, wrapped_levels


def voids(levels: Array, grades: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Voxels well inside the cubes whose first and second differences are as large as those of pure noise."""
    excess = np.zeros(levels.shape, np.int64)
    for axis in range(3):
        step, last = ahead(levels, axis) - levels, levels - ahead(levels, axis, -1)
        weight = np.minimum(grades, np.minimum(ahead(grades, axis), ahead(grades, axis, -1)))
        excess += weight * ((abs(wrapped_levels(step)) + abs(wrapped_levels(step - last))) // 2 - CHAOTIC)
    cubes = np.ravel_multi_index(tuple(np.indices(levels.shape) // VOID_CUBE), levels.shape)
    chaotic = np.bincount(cubes.ravel(), excess.ravel())[cubes] > 0
    return np.asarray(ndimage.minimum_filter(chaotic, 2 * VOID_MARGIN + 1, mode="nearest") & (grades > 0))


def sweep(levels: Array, void: NDArray[np.bool_], values: Array, done: NDArray[np.bool_]) -> None:
    """Forward and then backward, each void voxel follows a finished neighbour behind it, if it has one."""
    for way in np.s_[:, :, :], np.s_[::-1, ::-1, ::-1]:
        for here in map(tuple, np.argwhere((void & ~done)[way])):
            for axis in range(3):
                behind = (*here[:axis], here[axis] - 1, *here[axis + 1 :])
                if here[axis] and done[way][behind]:
                    start = values[way][behind]
                    values[way][here], done[way][here] = (
                        start + wrapped_levels(coarse(levels[way][here]) - start),
                        True,
                    )
                    break
