"""What the kernels of a volume share: the states of a voxel, and arithmetic on levels.

Work arrays are flat, with a border of invalid voxels, so that a neighbour is always a stride away.
"""

import numpy as np

from definitions.volume import HALF_CYCLE, LEVEL_BITS

INVALID = 0
OPEN = 1  # the states above it are the ranks at which a voxel is queued
STATE_BITS = 6
DONE = 2**STATE_BITS - 1


def cycles_in(levels):
    """The whole cycles that wrapping takes from a difference; half a cycle counts as positive."""
    return np.int32(np.int32(levels) + np.int32(HALF_CYCLE - 1)) >> np.int32(LEVEL_BITS)


def wrapped(levels):
    return np.int32(-np.int32(np.int16(-np.int32(levels))))
