"""A phase for the places that have none: the phasors around them, blurred as widely as it takes."""

import numpy as np
from scipy import ndimage

from ..._definitions.repair import FAINT_REACH, PARCEL
from .squares import Flags, Phasors, square_sums


def enlarged(values: Phasors, factor: int, shape: tuple[int, ...]) -> Phasors:
    """Bilinear interpolation between the centres of squares of side `factor`."""
    places = (np.indices(shape) + 0.5) / factor - 0.5
    result: Phasors = ndimage.map_coordinates(values, places, order=1, mode="nearest")
    return result


def pyramid(means: Phasors, widening: float) -> Phasors:
    """The means, plus those over squares of twice the side, plus those over four times, and so on."""
    if means.size == 1:
        return means
    return means + widening * enlarged(pyramid(square_sums(means, 2) / 4, widening), 2, means.shape)


def blurred(z: Phasors, widening: float) -> Phasors:
    """By 2×2 bin, of about unit length. Noise cancels from level to level, and a weak signal does not."""
    total = pyramid(square_sums(z, PARCEL), widening)
    return enlarged(total / (abs(total) + 1e-18), PARCEL // 2, tuple(-(-size // 2) for size in z.shape))


def faint_signal(z: Phasors, significance: float) -> Flags:
    """The parcels around which the sums over parcels point one way more than chance would have them."""
    sums, side = square_sums(z, PARCEL), 2 * FAINT_REACH + 1
    mean = ndimage.uniform_filter(sums / (abs(sums) + 1e-18), side, mode="constant")
    found: Flags = abs(side * mean) ** 2 > significance
    return found
