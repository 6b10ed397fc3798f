"""What the kernels of a volume share: the states of a voxel, and arithmetic on levels.

Work arrays are flat, with a border of invalid voxels, so that a neighbour is always a stride away.

Growth jumps about in memory, so it packs all that it needs of a voxel into one word: from the lowest bit, its
state, the upper seven bits of its quality, and its coarse value. A voxel that is listed in a wave is neither
OPEN nor DONE, and so is not listed twice.
"""

import numpy as np

from definitions.volume import HALF_CYCLE, LEVEL_BITS

DONE = 1
OPEN = 2
QUALITY_AT = 2


def cycles_in(levels):
    """The whole cycles that wrapping takes from a difference; half a cycle counts as positive."""
    return np.int32(np.int32(levels) + np.int32(HALF_CYCLE - 1)) >> np.int32(LEVEL_BITS)


def wrapped(levels):
    return np.int32(-np.int32(np.int16(-np.int32(levels))))


def at(index):
    """A subscript that is not tested for being negative: a uint64 would be."""
    return int(np.uint32(index))


def least_grade(a, b, c):
    lesser = np.uint8(a) if np.uint8(a) < np.uint8(b) else np.uint8(b)
    return np.int32(lesser if lesser < np.uint8(c) else np.uint8(c))
