"""Outposts, by runs of words. See `mend` in reference/_volume/cores.py, and states.py for the layout.

A run is its start, its stop, the number of its outpost, and the value of its first voxel.
"""

import numpy as np
from volume.states import DONE, at, wrapped

from definitions.volume import COARSE_BITS, LEVEL_BITS

COARSE = -(2**COARSE_BITS)


# pythran export count_cycles(int32[:], int64[:, :] order(C), int64[:], int64[:], int64[:])
def count_cycles(words, runs, sums, lowest, highest):
    """For each outpost, of the cycles by which its words exceed its own values."""
    for run in range(len(runs)):
        outpost = at(runs[run, 2])
        value: np.int32 = np.int32(runs[run, 3] & COARSE)
        for voxel in range(runs[run, 0], runs[run, 1]):
            grown: np.int32 = words[at(voxel)] & np.int32(COARSE)
            value += wrapped(grown - value)
            cycles: int = int(np.int32(grown - value)) >> LEVEL_BITS
            sums[outpost] += cycles
            lowest[outpost] = min(lowest[outpost], cycles)
            highest[outpost] = max(highest[outpost], cycles)


# pythran export restore(int32[:], int64[:, :] order(C), int64[:], uint8[:])
def restore(words, runs, cycles, states):
    """Give each outpost its own values, plus `cycles`."""
    for run in range(len(runs)):
        value: np.int32 = np.int32((runs[run, 3] & COARSE) + (cycles[runs[run, 2]] << LEVEL_BITS))
        for voxel in range(runs[run, 0], runs[run, 1]):
            word: np.int32 = words[at(voxel)]
            value += wrapped((word & np.int32(COARSE)) - value)
            words[at(voxel)] = value | word & np.int32(~COARSE)
            states[at(voxel)] = DONE
