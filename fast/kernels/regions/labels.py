"""Regions within which the cycles agree. See reference/_regions/labels.py for the rule.

Arrays are flat, and `weights` and `evidence` may be empty.
"""

import numpy as np
from shared.elementary import ZERO, nearest_whole
from shared.runs import join_alike

from definitions.repair import DOUBT_REACH, PARCEL

# The bits of `marks`.
VALID = 1
TORN = 2
ASTRAY = 4
OUTLIER = 8

CYCLE = np.float32(2 * np.pi)


def is_tear(guide_p, guide_q, cycles_p, cycles_q):
    """1 or 0; 0 where either pixel is NaN."""
    return np.int32(abs((guide_q - guide_p) + CYCLE * (cycles_q - cycles_p)) > np.float32(np.pi + 1e-3))


def count_cycles(phase, guide, weights, first, astray, outlier, cycles, flags):
    """For one row: the cycles from the guide to the phase, NaN where invalid; and ASTRAY and OUTLIER."""
    # omp simd
    for x in range(len(cycles)):
        turns = np.float32(phase[first + x] - guide[first + x]) * np.float32(0.5 / np.pi)
        cycles[x] = nearest_whole(turns)
        off = abs(turns - cycles[x])
        flags[x] = np.int32(off > astray) * np.int32(ASTRAY) + np.int32(off > outlier) * np.int32(OUTLIER)
    if len(weights) > 0:
        # omp simd
        for x in range(len(cycles)):
            cycles[x] += ZERO if weights[first + x] > ZERO else np.float32(np.nan)


# pythran export mark_tears(float32[:], float32[:], float32[:], int, float, float, uint8[:], int32[:, :] order(C))
# pythran export mark_tears(float64[:], float32[:], float32[:], int, float, float, uint8[:], int32[:, :] order(C))
def mark_tears(phase, guide, weights, width, astray, outlier, marks, ends):
    """Fill `marks`, and count in `ends` the cells of each parcel at which a tear ends."""
    height = len(phase) // width
    near, far = np.float32(astray / (2 * np.pi)), np.float32(outlier / (2 * np.pi))
    cycles, above = np.empty(width, np.float32), np.full(width, np.nan, np.float32)
    flags, across, across_above = (
        np.empty(width, np.int32),
        np.zeros(width + 1, np.int32),
        np.zeros(width + 1, np.int32),
    )
    down, whole, columns = (
        np.empty(width, np.int32),
        np.empty(width, np.int32),
        np.zeros(width + PARCEL, np.int32),
    )
    for y in range(height):
        first, before = abs(y * width), abs(max(y - 1, 0) * width)
        count_cycles(phase, guide, weights, first, near, far, cycles, flags)
        # omp simd
        for x in range(width - 1):
            across[x + 1] = is_tear(guide[first + x], guide[first + x + 1], cycles[x], cycles[x + 1])
        # omp simd
        for x in range(width):
            down[x] = is_tear(guide[before + x], guide[first + x], above[x], cycles[x])
            whole[x] = np.int32(above[x] + cycles[x] == above[x] + cycles[x])
            flags[x] |= np.int32(cycles[x] == cycles[x]) | np.int32(TORN) * (
                across[x] | across[x + 1] | down[x]
            )
            above[x] = cycles[x]
        # omp simd
        for x in range(width - 1):
            columns[x] += (
                (across[x + 1] ^ across_above[x + 1] ^ down[x] ^ down[x + 1]) & whole[x] & whole[x + 1]
            )
            across_above[x + 1] = across[x + 1]
        row, row_above = marks[first : first + width], marks[before : before + width]
        # omp simd
        for x in range(width):
            row[x] = flags[x]
        # omp simd
        for x in range(width):
            row_above[x] |= np.uint8(np.int32(TORN) * down[x])
        if y > 0 and (y % PARCEL == 0 or y == height - 1):
            for j in range(ends.shape[1]):
                count = 0
                for x in range(PARCEL):
                    count += int(columns[PARCEL * j + x])
                ends[(y - 1) // PARCEL, j] = count
            columns[:] = 0


def spread_credit(ends, row, crowding, credit):
    """What is left of the evidence in each column of a row of parcels."""
    above, below, last = max(row - 1, 0), min(row + 1, ends.shape[0] - 1), ends.shape[1] - 1
    for j in range(last + 1):
        count = 0
        for step in range(3):
            column = min(max(j + step - 1, 0), last)
            count += int(ends[above, column] + ends[row, column] + ends[below, column])
        left = np.float32(1 - count / (9 * PARCEL * PARCEL * crowding))
        for x in range(PARCEL):
            credit[PARCEL * j + x] = left


def vote_row(marks, evidence, weights, first, rule, credit, margins, votes, place, clear):
    """−3 for a pixel that is in doubt or astray, 2 for any other, and 0 if it is invalid."""
    least, weakness = np.float32(rule[0] if len(weights) > 0 else rule[2]), np.float32(rule[1])
    if len(evidence) > 0:
        # omp simd
        for x in range(len(margins)):
            margins[x] = evidence[first + x] * credit[x] - least
    else:
        # omp simd
        for x in range(len(margins)):
            margins[x] = credit[x] - least
    if len(weights) > 0:
        # omp simd
        for x in range(len(margins)):
            margins[x] -= weakness * (np.float32(1) - weights[first + x])
    # omp simd
    for x in range(len(margins)):
        mark = np.int32(marks[first + x])
        doubt = np.int32(margins[x] < ZERO) | (mark >> np.int32(1) & np.int32(1))
        against = doubt | (mark >> np.int32(2) & np.int32(1))
        votes[place + x] = (mark & np.int32(VALID)) * (np.int32(2) - np.int32(5) * against)
        clear[x] = mark & np.int32(VALID) & ~doubt


# pythran export mark_trusted(uint8[:], float32[:], float32[:], int, int32[:, :] order(C), (float, float, float, float, float, float), uint8[:])
def mark_trusted(marks, evidence, weights, width, ends, rule, trusted):
    """1 where a pixel is not in doubt, and at most 2/5 of the valid ones within reach vote against it."""
    height, ring = len(marks) // width, 2 * DOUBT_REACH + 2
    credit, margins = np.empty(width + PARCEL, np.float32), np.empty(width, np.float32)
    clear = np.empty(width, np.int32)
    # The votes of the last rows, each at its number modulo `ring`; and their sums down the window.
    votes, columns = np.zeros(ring * width, np.int16), np.zeros(width + 2 * DOUBT_REACH, np.int16)
    for y in range(height + DOUBT_REACH):
        entering, leaving = abs(y % ring * width), abs((y + 1) % ring * width)
        if y >= height:
            votes[entering : entering + width] = 0
        else:
            if y % PARCEL == 0:
                spread_credit(ends, y // PARCEL, rule[3], credit)
            first = abs(y * width)
            vote_row(marks, evidence, weights, first, rule, credit, margins, votes, entering, clear)
            target = trusted[first : first + width]
            # omp simd
            for x in range(width):
                target[x] = clear[x]
        # omp simd
        for x in range(width):
            columns[x + DOUBT_REACH] += votes[entering + x] - votes[leaving + x]
        if y >= DOUBT_REACH:
            row = trusted[(y - DOUBT_REACH) * width : (y - DOUBT_REACH + 1) * width]
            # omp simd
            for x in range(width):
                total = np.int16(0)
                for i in range(2 * DOUBT_REACH + 1):
                    total += columns[x + i]
                row[x] &= np.uint8(total >= np.int16(0))


# pythran export measure_regions(int64[:], uint8[:], uint8[:], int, int32[:], int32[:])
def measure_regions(bounds, trusted, marks, width, roots, sizes):
    """Point each run at its region's first run, whose entry in `sizes` (all 0 before) gets the area."""
    join_alike(bounds, trusted, width, roots)
    for run in range(len(roots)):
        if trusted[run]:
            first, outliers = abs(bounds[run]), np.int32(0)
            # omp simd reduction(+:outliers)
            for x in range(bounds[run + 1] - first):
                outliers += np.int32(marks[first + x] >= np.uint8(OUTLIER))
            sizes[roots[run]] += bounds[run + 1] - first - outliers


# pythran export write_labels(int64[:], uint32[:], uint8[:], uint32[:])
def write_labels(bounds, numbers, marks, labels):
    for run in range(len(numbers)):
        first, number = abs(bounds[run]), numbers[run]
        # omp simd
        for x in range(bounds[run + 1] - first):
            labels[first + x] = number * np.uint32(marks[first + x] < np.uint8(OUTLIER))
