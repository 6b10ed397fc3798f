"""Regions of trustworthy pixels. See reference/_regions/labels.py for the rule."""

import numpy as np
from shared.runs import contacts, unite
from shared.wrapping import wrapped_difference

REACH = 3
# Counts of valid pixels and of those at a break share a number: the first are its low byte.
AT_BREAK = 256


def is_break(psi_p, psi_q, phase_p, phase_q):
    """1 or 0; 0 where either pixel is NaN."""
    return np.int32(abs((phase_q - phase_p) - wrapped_difference(psi_p, psi_q)) > np.float32(np.pi / 2))


# pythran export mark_breaks(float32[:], float32[:], int, int16[:])
# pythran export mark_breaks(float64[:], float64[:], int, int16[:])
def mark_breaks(psi, phase, width, marks):
    """Fill `marks` with 0 at invalid pixels, 1 at sound ones and 1 + AT_BREAK beside a break."""
    height = len(psi) // width
    across = np.zeros(width + 1, np.int32)
    down = np.zeros(width, np.int32)
    broken = np.zeros(width, np.int32)
    for y in range(height):
        first = abs(y * width)
        below = abs(first + width if y + 1 < height else first)
        # omp simd
        for x in range(width - 1):
            across[x + 1] = is_break(
                psi[first + x], psi[first + x + 1], phase[first + x], phase[first + x + 1]
            )
        # omp simd
        for x in range(width):
            here = is_break(psi[first + x], psi[below + x], phase[first + x], phase[below + x])
            broken[x] = across[x] | across[x + 1] | down[x] | here
            down[x] = here
        # omp simd
        for x in range(width):
            valid = np.int32(phase[first + x] == phase[first + x])
            marks[first + x] = valid + np.int32(AT_BREAK) * broken[x]


# pythran export mark_trusted(int16[:], int, int16[:])
def mark_trusted(marks, width, trusted):
    """1 where a pixel is sound and at most 40% of the valid pixels within REACH are at a break."""
    height = len(marks) // width
    columns = np.zeros(width + 2 * REACH, np.int16)
    for y in range(-REACH, height):
        entering, leaving, row = abs((y + REACH) * width), abs((y - REACH - 1) * width), abs(y * width)
        if y + REACH < height:
            for x in range(width):
                columns[x + REACH] += marks[entering + x]
        if y - REACH > 0:
            for x in range(width):
                columns[x + REACH] -= marks[leaving + x]
        if y >= 0:
            # omp simd
            for x in range(width):
                total = np.int16(0)
                for i in range(2 * REACH + 1):
                    total += columns[x + i]
                trusted[row + x] = np.int16(marks[row + x] == 1) & np.int16(
                    np.int16(5 * (total >> 8)) <= np.int16(2 * (total & 255))
                )


# pythran export measure_regions(int64[:], bool[:], int, int32[:], int32[:])
def measure_regions(bounds, trusted, width, parents, sizes):
    """Point each run at its region's first run, whose entry in `sizes` (all 0 before) gets the area."""
    for above, run, _ in contacts(bounds, width):
        if trusted[above] and trusted[run]:
            unite(parents, sizes, above, run, 0)
    for run in range(len(parents)):
        parents[run] = parents[parents[run]]
        if trusted[run]:
            sizes[parents[run]] += bounds[run + 1] - bounds[run]
