"""What the kernels of a volume share: the states of a voxel, and arithmetic on levels.

Work arrays are flat, with a border of invalid voxels, so that a neighbour is always a stride away.

Growth jumps about in memory, so all that it needs of a voxel, besides its value, is in one word: from the
lowest bit, its state, its quality, its coarse level, and the weight of the votes that it has.
"""

import numpy as np

from definitions.volume import COARSE_BITS, HALF_CYCLE, LEVEL_BITS

INVALID = 0
OPEN = 1  # the states above it are the ranks at which a voxel is queued
STATE_BITS = 6
DONE = 2**STATE_BITS - 1
LEVEL_AT = STATE_BITS + 8
VOTES_AT = LEVEL_AT + 16 - COARSE_BITS


def cycles_in(levels):
    """The whole cycles that wrapping takes from a difference; half a cycle counts as positive."""
    return np.int32(np.int32(levels) + np.int32(HALF_CYCLE - 1)) >> np.int32(LEVEL_BITS)


def wrapped(levels):
    return np.int32(-np.int32(np.int16(-np.int32(levels))))


def at(index):
    """A subscript that is not tested for being negative."""
    return np.uint64(index)


def state_of(word):
    return int(word) & DONE


def quality_of(word):
    return (int(word) >> STATE_BITS) & 255


def misfit(word, value):
    """Bits of the votes land above the sixteenth, where wrapping drops them."""
    return wrapped(np.int32((int(word) >> LEVEL_AT) << COARSE_BITS) - value)


def least_grade(a, b, c):
    lesser = np.uint8(a) if np.uint8(a) < np.uint8(b) else np.uint8(b)
    return np.int32(lesser if lesser < np.uint8(c) else np.uint8(c))
