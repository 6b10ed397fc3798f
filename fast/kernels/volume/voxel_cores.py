"""Cores, integrated by runs. See reference/_volume/cores.py, and states.py for the layout."""

import numpy as np
from shared.runs import contacts, find, unite
from volume.states import DONE, cycles_in, wrapped

from definitions.volume import LEVEL_BITS


def is_steep(level, other, other_quality, step):
    beyond = np.uint16(np.int32(other) - np.int32(level) + np.int32(step)) > np.uint16(2 * step)
    return np.uint8(beyond) & np.uint8(other_quality != np.uint8(0))


# pythran export mark_core((int16[:], uint8[:], int, int), int64[:], bool[:], int, int, uint8[:])
def mark_core(voxels, bounds, wanted, least, step, safe):
    """Fill the wanted runs of `safe`."""
    levels, quality, plane, row = voxels
    for run in range(len(wanted)):
        if wanted[run]:
            start, length = abs(bounds[run]), bounds[run + 1] - bounds[run]
            west, north, below = abs(start - 1), abs(start - row), abs(start - plane)
            east, south, above = abs(start + 1), abs(start + row), abs(start + plane)
            own, good, out = levels[:], quality[:], safe[:]
            # omp simd
            for x in range(length):
                level = own[start + x]
                steep = is_steep(level, own[west + x], good[west + x], step)
                steep |= is_steep(level, own[east + x], good[east + x], step)
                steep |= is_steep(level, own[north + x], good[north + x], step)
                steep |= is_steep(level, own[south + x], good[south + x], step)
                steep |= is_steep(level, own[below + x], good[below + x], step)
                steep |= is_steep(level, own[above + x], good[above + x], step)
                out[start + x] = np.uint8(good[start + x] >= np.uint8(least)) & (steep ^ np.uint8(1))


# pythran export sum_runs(int16[:], int64[:], int32[:], int32[:])
def sum_runs(levels, bounds, kinds, values):
    """Integrate each run from its first voxel."""
    for run in range(len(kinds)):
        if kinds[run] != 0:
            start, value = abs(bounds[run]), np.int32(levels[bounds[run]])
            last = value
            for x in range(bounds[run + 1] - start):
                level = np.int32(levels[start + x])
                value += wrapped(level - last)
                values[start + x] = value
                last = level


# pythran export unite_runs((int64[:], int32[:], int32[:], int32[:]), int32[:], int, bool[:])
def unite_runs(forest, values, stride, flawed):
    """Join the runs that are `stride` apart, and flag one on each loop that does not close."""
    bounds, kinds, parents, rises = forest
    for above, run, voxel in contacts(bounds, stride):
        if kinds[run] != 0 and kinds[above] != 0:
            lower, upper = abs(voxel), abs(voxel - stride)
            cycles, others = cycles_in(values[lower] - values[upper]), np.int32(0)
            for x in range(min(bounds[above + 1] + stride, bounds[run + 1]) - lower):
                others |= cycles_in(values[lower + x] - values[upper + x]) ^ cycles
            root_above, rise_above = find(parents, rises, above)
            root, rise = find(parents, rises, run)
            if root != root_above:
                unite(parents, rises, above, run, -int(cycles))
            if others != 0 or (root == root_above and rise - rise_above != -cycles):
                flawed[run] = True


# pythran export accept_runs(int64[:], bool[:], int32[:], int32[:], uint8[:])
def accept_runs(bounds, chosen, rises, values, states):
    for run in range(len(chosen)):
        if chosen[run]:
            start, length = abs(bounds[run]), bounds[run + 1] - bounds[run]
            rise = np.int32(int(rises[run]) << LEVEL_BITS)
            # omp simd
            for x in range(length):
                values[start + x] += rise
                states[start + x] = DONE
