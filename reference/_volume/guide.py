"""The guide: the phase smoothed along its slope, in the windows that are noisy."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._definitions.units import CYCLE
from ..._definitions.volume import LEVELS, NOISY, WINDOW
from .neighbours import Array, ahead, in_levels, wrapped_levels


def guide(levels: Array, grades: NDArray[np.uint8]) -> tuple[Array, NDArray[np.uint8]]:
    """The guide's levels and its quality. Outside noisy windows they are `levels` and `grades`."""
    smooth, quality = levels.copy(), grades.copy()
    around_levels, around_grades = np.pad(levels, 1), np.pad(grades, 1)
    excess = [excess_bends(levels, grades, axis) for axis in range(3)]
    windows = np.ravel_multi_index(tuple(np.indices(levels.shape) // WINDOW), levels.shape)
    for box in filter(None, ndimage.find_objects((1 + windows) * (grades > 0))):
        # Noise is rough along every axis. Thick slices, or slices with their own offsets, are so along one.
        sums = [along[box].sum() for along in excess]
        if min(sums) >= 0 and any(sums):
            context = tuple(slice(side.start, side.stop + 2) for side in box)
            phasors = smoothed(around_levels[context], around_grades[context])[1:-1, 1:-1, 1:-1]
            smooth[box] = np.where(grades[box] > 0, in_levels(np.angle(phasors)), levels[box])
            quality[box] = np.maximum(np.rint(abs(phasors)), grades[box] > 0)
    return smooth, quality


def excess_bends(levels: Array, grades: NDArray[np.uint8], axis: int) -> Array:
    """By how much each second difference exceeds NOISY, times the least of its three grades."""
    bend = wrapped_levels(ahead(levels, axis) - 2 * levels + ahead(levels, axis, -1))
    weight = np.minimum(grades, np.minimum(ahead(grades, axis), ahead(grades, axis, -1)))
    return np.asarray(weight * (abs(bend) - NOISY))


def smoothed(levels: Array, weights: Array) -> Array:
    """Weighted phasors, blended along each axis with their neighbours, which are turned back by the slope."""
    phasors: Array = weights * np.exp(1j * (CYCLE / LEVELS) * levels)
    for axis in range(3):
        after, before = ahead(phasors, axis), ahead(phasors, axis, -1)
        slope = after * phasors.conj() + phasors * before.conj()
        for along in range(3):
            slope = slope + ahead(slope, along) + ahead(slope, along, -1)
        turn = slope / np.sqrt(abs(slope) ** 2 + 1e-6)
        phasors = (phasors / 2 + (after * turn.conj() + before * turn) / 4) * (weights > 0)
    return phasors
