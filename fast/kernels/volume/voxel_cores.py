"""Cores, integrated by runs. See reference/_volume/cores.py, and states.py for the layout.

Thanks to the border, runs alternate: the odd ones are of the voxels in question, and each is within a row.
"""

import numpy as np
from shared.runs import find
from volume.states import DONE, cycles_in, wrapped

from definitions.volume import LEVEL_BITS

PARENTS = 2
RISES = 3
EVERY_BYTE = 0x0101010101010101


# pythran export find_runs(uint8[:], int64[:])
def find_runs(flags, eights):
    """Where flags of 0 or 1 change, and their ends. `eights` are the same bytes, but for some last zeros."""
    bounds = [0]
    last = 0
    for eight in range(len(eights)):
        if eights[eight] != last * EVERY_BYTE:
            for voxel in range(8 * eight, 8 * eight + 8):
                if flags[voxel] != last:
                    bounds.append(voxel)
                    last = 1 - last
    bounds.append(len(flags))
    return np.array(bounds, np.int64)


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


def join(forest, values, upper, lower, length, above, run, flawed):
    """Join two runs, which overlap for `length` voxels from `upper` and from `lower`."""
    root_above, rise_above = find(forest[PARENTS], forest[RISES], above)
    root, rise = find(forest[PARENTS], forest[RISES], run)
    first: int = min(root, root_above)
    last: int = max(root, root_above)
    if flawed[first] or flawed[last]:  # nothing is left to check, or to keep in step
        forest[PARENTS][last] = first
        flawed[first] = True
    else:
        cycles: np.int32 = cycles_in(values[lower] - values[upper])
        others: np.int32 = np.int32(0)
        for x in range(length):
            others |= cycles_in(values[lower + x] - values[upper + x]) ^ cycles
        gap: int = rise_above - rise - int(cycles)
        if first != last:
            forest[PARENTS][last] = first
            forest[RISES][last] = gap if root == last else -gap
        flawed[first] = others != 0 or (first == last and gap != 0)


# pythran export unite_runs((int64[:], int32[:], int32[:], int32[:]), int32[:], int, bool[:])
def unite_runs(forest, values, stride, flawed):
    """Join the runs that are `stride` apart, and flag the root of a set in which a loop does not close."""
    bounds, kinds = forest[0], forest[1]
    above: np.uint64 = np.uint64(1)
    run: np.uint64 = np.uint64(1)
    while max(above, run) < len(kinds):
        start: int = max(bounds[above] + stride, bounds[run])
        stop_above: int = bounds[above + 1] + stride
        stop: int = bounds[run + 1]
        if start < min(stop_above, stop) and kinds[run] != 0:
            length: int = min(stop_above, stop) - start
            join(forest, values, abs(start - stride), abs(start), length, int(above), int(run), flawed)
        above += np.uint64(2 * int(stop_above <= stop))
        run += np.uint64(2 * int(stop <= stop_above))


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
