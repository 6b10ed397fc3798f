"""A volume from slices that were unwrapped apart, as the report's method does."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.units import CYCLE
from .._regions.islands import islands_of
from .._regions.levelling import level
from .._regions.offsets import shift
from .voxels import Array


def join_slices(phase: Array, psi: Array, grades: NDArray[np.uint8], unit: float) -> None:
    """As `tilephase.reference._volume.join_slices`."""
    kinds = np.minimum(grades, 1, order="C")
    kinds[1::2] *= 2
    patches, firsts = islands_of(kinds)
    votes = []
    for upper in range(1, len(phase)):
        weights = np.minimum(grades[upper - 1], grades[upper])
        both = weights != 0
        observed = np.subtract(psi[upper][both], psi[upper - 1][both], dtype=np.float64)
        observed -= CYCLE * np.ceil(observed / CYCLE - 0.5)
        rises = np.rint((observed - (phase[upper][both] - phase[upper - 1][both])) / unit).astype(np.int32)
        votes.append((patches[upper - 1][both], patches[upper][both], rises, weights[both]))
    if votes:
        shift(
            phase, patches, unit * level(len(firsts) + 1, *map(np.concatenate, zip(*votes, strict=True)))[0]
        )
