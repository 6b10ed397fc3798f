"""The guide: the phase smoothed along its slope, in the windows that are noisy."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..._definitions.units import CYCLE
from ..._definitions.volume import LEVELS, NOISY, WINDOW
from .neighbours import Array, ahead, in_levels, wrapped_levels


def guide(levels: Array, grades: NDArray[np.uint8]) -> tuple[Array, NDArray[np.uint8]]:
    """The guide's levels and its quality. Outside noisy windows they are `levels` and `grades`."""
    smooth, quality = levels.copy(), grades.copy()
    around_levels, around_grades = np.pad(levels, 1), np.pad(grades, 1).astype(np.float64)
    for corner in product(*(range(0, side, WINDOW) for side in levels.shape)):
        own = tuple(slice(start, start + WINDOW) for start in corner)
        context = tuple(slice(start, start + WINDOW + 2) for start in corner)
        if grades[own].any() and is_noisy(around_levels[context], around_grades[context]):
            phasors = smoothed(around_levels[context], around_grades[context])[1:-1, 1:-1, 1:-1]
            smooth[own] = in_levels(np.angle(phasors))
            quality[own] = np.maximum(np.rint(abs(phasors)), grades[own] > 0)
    return smooth, quality


def is_noisy(levels: Array, weights: Array) -> bool:
    """Noise is rough along every axis. Thick slices, or slices with their own offsets, are so along one."""
    for axis in range(3):
        bend = wrapped_levels(ahead(levels, axis) - 2 * levels + ahead(levels, axis, -1)) / LEVELS
        weight = np.minimum(weights, np.minimum(ahead(weights, axis), ahead(weights, axis, -1)))
        if np.sum(weight * abs(bend)) < NOISY * np.sum(weight):
            return False
    return True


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
