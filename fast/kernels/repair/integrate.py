"""Direct integration of consistent differences, in whole cycles: along rows, then from run to run.

Arrays are flat. `added` holds the cycles that repair added to each edge (see pricing.py), or is empty.
"""

import numpy as np
from shared.elementary import nearest_whole
from shared.runs import contacts, unite
from shared.wrapping import edge_cycles


# pythran export sum_rows(float32[:], int16[:], int, int, int, int32[:])
# pythran export sum_rows(float64[:], int16[:], int, int, int, int32[:])
# pythran export sum_rows(uint8[:], int16[:], int, int, int, int32[:])
def sum_rows(guide, added, width, start, stop, cycles):
    """Count the cycles from the start of each row, for rows `start` to `stop`."""
    steps = np.empty(width - 1, np.int32)
    for y in range(start, stop):
        first = max(y * width, 0)
        # omp simd
        for x in range(width - 1):
            steps[x] = edge_cycles(guide[first + x], guide[first + x + 1])
        if len(added) > 0:
            for x in range(width - 1):
                steps[x] += added[first + x]
        total = np.int32(0)
        cycles[first] = total
        for x in range(width - 1):
            total += steps[x]
            cycles[first + x + 1] = total


# pythran export join_runs(float32[:], int16[:], int, int32[:], int64[:], bool[:], int32[:], int32[:])
# pythran export join_runs(float64[:], int16[:], int, int32[:], int64[:], bool[:], int32[:], int32[:])
# pythran export join_runs(uint8[:], int16[:], int, int32[:], int64[:], bool[:], int32[:], int32[:])
def join_runs(guide, added, width, cycles, bounds, valid, parents, rises):
    """Join the runs of each island."""
    for above, run, pixel in contacts(bounds, width):
        if valid[above] and valid[run]:
            step = int(edge_cycles(guide[pixel - width], guide[pixel]))
            if len(added) > 0:
                step += int(added[len(guide) + pixel - width])
            unite(parents, rises, above, run, step + int(cycles[pixel - width]) - int(cycles[pixel]))


def cycles_at(psi, smoothed, cycles, pixel):
    """The cycles that bring `psi` nearest to the integrated guide, which is `smoothed` unless that is empty."""
    count = cycles[pixel]
    if len(smoothed) > 0:
        count += np.int32(nearest_whole((smoothed[pixel] - np.float32(psi[pixel])) * np.float32(0.5 / np.pi)))
    return count


# pythran export anchor_runs(float32[:], float32[:], int32[:], int64[:], int32[:], int32[:])
# pythran export anchor_runs(float64[:], float32[:], int32[:], int64[:], int32[:], int32[:])
def anchor_runs(psi, smoothed, cycles, bounds, parents, rises):
    """Turn `rises` into each run's own offset, such that the first pixel of an island keeps its value."""
    for run in range(len(parents)):
        if parents[run] == run:
            rises[run] = -cycles_at(psi, smoothed, cycles, bounds[run])
        else:
            rises[run] += rises[parents[run]]


# pythran export write_runs(float32[:], float32[:], int32[:], int64[:], bool[:], int32[:], int, int, float32[:])
# pythran export write_runs(float64[:], float32[:], int32[:], int64[:], bool[:], int32[:], int, int, float64[:])
def write_runs(psi, smoothed, cycles, bounds, valid, rises, start, stop, phase):
    """Write the unwrapped phase of runs `start` to `stop`."""
    for run in range(start, stop):
        first, length = max(bounds[run], 0), bounds[run + 1] - bounds[run]
        rise = rises[run]
        cycle = 2 * np.pi if valid[run] else np.nan
        # omp simd
        for x in range(length):
            phase[first + x] = psi[first + x] + cycle * (cycles_at(psi, smoothed, cycles, first + x) + rise)
