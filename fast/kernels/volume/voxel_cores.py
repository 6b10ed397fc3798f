"""Cores, integrated by runs. See reference/_volume/cores.py, and states.py for the layout."""

import numpy as np
from shared.runs import contacts, find, unite
from volume.states import DONE, cycles_in, wrapped

from definitions.volume import LEVEL_BITS


def is_steep(level, other, other_quality, step):
    beyond = np.uint16(np.int32(other) - np.int32(level) + np.int32(step)) > np.uint16(2 * step)
    return np.uint8(beyond) & np.uint8(other_quality != np.uint8(0))


# pythran export mark_core((int16[:], uint8[:], int, int), int64[:, :] order(C), int, int, bool[:])
def mark_core(voxels, spans, least, step, safe):
    levels, quality, plane, row = voxels
    for span in range(len(spans)):
        start = abs(spans[span, 0])
        west, north, below = abs(start - 1), abs(start - row), abs(start - plane)
        east, south, above = abs(start + 1), abs(start + row), abs(start + plane)
        # omp simd
        for i in range(spans[span, 1] - start):
            level = levels[start + i]
            steep = is_steep(level, levels[west + i], quality[west + i], step)
            steep |= is_steep(level, levels[east + i], quality[east + i], step)
            steep |= is_steep(level, levels[north + i], quality[north + i], step)
            steep |= is_steep(level, levels[south + i], quality[south + i], step)
            steep |= is_steep(level, levels[below + i], quality[below + i], step)
            steep |= is_steep(level, levels[above + i], quality[above + i], step)
            safe[start + i] = np.uint8(steep | np.uint8(quality[start + i] < np.uint8(least))) == np.uint8(0)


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
    """Join the runs that are `stride` apart, and flag the root of a set in which a loop does not close."""
    bounds, kinds, parents, rises = forest
    for above, run, voxel in contacts(bounds, stride):
        if kinds[run] != 0 and kinds[above] != 0:
            root_above, rise_above = find(parents, rises, above)
            root, rise = find(parents, rises, run)
            if flawed[root] or flawed[root_above]:  # nothing is left to check, or to keep in step
                parents[max(root, root_above)] = min(root, root_above)
                flawed[min(root, root_above)] = True
                continue
            lower, upper = abs(voxel), abs(voxel - stride)
            cycles, others = cycles_in(values[lower] - values[upper]), np.int32(0)
            for x in range(min(bounds[above + 1] + stride, bounds[run + 1]) - lower):
                others |= cycles_in(values[lower + x] - values[upper + x]) ^ cycles
            if root != root_above:
                unite(parents, rises, above, run, -int(cycles))
            if others != 0 or (root == root_above and rise - rise_above != -cycles):
                flawed[min(root, root_above)] = True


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
