"""Growth, most confident voxel first. See reference/_volume/growth.py, and states.py for the layout.

`front` holds levels, quality, values, the weight of the votes, states, and a table of logarithms.
"""

import numpy as np
from shared.numbering import callers_index
from volume.states import DONE, OPEN, wrapped

from definitions.volume import HALF_CYCLE, LOG_BITS, MARGIN_BITS, SLOPE_EIGHTHS

LEVELS = 0
QUALITY = 1
VALUES = 2
VOTES = 3
STATES = 4
LOGS = 5
RANKS = 40


# pythran export number_voxels(int64[:], int64[:, :] order(C))
def number_voxels(voxels, numbering):
    """Put the caller's index above the low 32 bits of each entry, so that they sort in the caller's order."""
    for i in range(len(voxels)):
        voxels[i] += callers_index(voxels[i], numbering) << 32


def vote(front, voter, step):
    behind, voxel = np.uint64(int(voter) - step), np.uint64(int(voter) + step)
    value = front[VALUES][voter]
    slope = np.int32(value - front[VALUES][behind]) * np.int32(front[STATES][behind] == DONE)
    guess = np.int32(value + (np.int32(slope * np.int32(SLOPE_EIGHTHS)) >> np.int32(3)))
    weight = np.int32(front[QUALITY][voter])
    total = np.int32(front[VOTES][voxel]) + weight
    front[VOTES][voxel] = total
    gap = np.int32(guess - front[VALUES][voxel])
    front[VALUES][voxel] += np.int32(np.float64(gap) * np.float64(weight) / np.float64(total))


def misfit(front, voxel):
    return wrapped(np.int32(front[LEVELS][voxel]) - front[VALUES][voxel])


def rank(front, voxel):
    """The state under which a voxel is to be queued."""
    margin = np.uint64(1 + ((HALF_CYCLE - abs(int(misfit(front, voxel)))) >> MARGIN_BITS))
    total = int(front[LOGS][front[VOTES][voxel]]) + int(front[LOGS][front[QUALITY][voxel]])
    return OPEN + 1 + ((total + 2 * int(front[LOGS][margin])) >> LOG_BITS)


# pythran export grow((int16[:], uint8[:], int32[:], uint16[:], uint8[:], uint8[:]), int64[:], uint32[:])
def grow(front, steps, rim):
    """Finish every open voxel that has a path to the `rim`, whose voxels touch finished ones."""
    states = front[STATES]
    queues = [[np.uint32(0)] for _ in range(RANKS)]  # voxel 0 is in the border, and marks a queue's bottom
    for start in rim:
        for step in steps:
            if states[np.uint64(int(start) - step)] == DONE:
                vote(front, np.uint64(int(start) - step), step)
        state = rank(front, np.uint64(start))
        states[start] = state
        queues[state].append(start)

    top = RANKS - 1
    while top > OPEN:
        if len(queues[top]) == 1:
            top -= 1
            continue
        voxel = np.uint64(queues[top].pop())
        if states[voxel] != top:
            continue
        front[VALUES][voxel] += misfit(front, voxel)
        states[voxel] = DONE
        for step in steps:
            other = np.uint64(int(voxel) + step)
            if np.uint8(states[other] - np.uint8(OPEN)) < np.uint8(DONE - OPEN):
                vote(front, voxel, step)
                state = rank(front, other)
                if state != states[other]:
                    states[other] = state
                    queues[state].append(np.uint32(other))
                    top = max(top, state)
