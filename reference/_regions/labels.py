"""Regions that are each unwrapped consistently. Not in the report."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._tiled.differences import Floats, differences

WINDOW = 7


def labels(psi: Floats, phase: Floats, min_region: int) -> NDArray[np.uint32]:
    """Number the regions of trusted pixels, largest first; 0 elsewhere. `phase` is NaN where invalid.

    A break is an edge on which the unwrapped difference departs from the observed one by more than a
    quarter of a cycle. A pixel is trusted if it is at no break, and at most 40% of the valid pixels in
    the window around it are.
    """
    right, down = differences(psi)
    across, along = (
        abs(np.diff(phase, axis=1) - right) > np.pi / 2,
        abs(np.diff(phase, axis=0) - down) > np.pi / 2,
    )
    broken = np.zeros(phase.shape, np.bool_)
    broken[:, :-1] |= across
    broken[:, 1:] |= across
    broken[:-1] |= along
    broken[1:] |= along

    valid = ~np.isnan(phase)
    window = np.ones((WINDOW, WINDOW), int)
    broken_near, valid_near = (
        ndimage.convolve(a.astype(int), window, mode="constant") for a in (broken, valid)
    )
    regions, _ = ndimage.label(valid & ~broken & (5 * broken_near <= 2 * valid_near))

    sizes = np.bincount(regions.ravel())
    sizes[0] = 0
    ranked = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes >= min_region)]
    numbers = np.zeros(len(sizes), np.uint32)
    numbers[ranked] = np.arange(1, len(ranked) + 1)
    numbered: NDArray[np.uint32] = numbers[regions]
    return numbered
