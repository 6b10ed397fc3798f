"""The whole local solve of square tiles whose side is a constant, in batches that stay in the first cache.

A batch sets its tiles side by side in frames (see `posing`) of BATCH_PITCH, with neighbouring columns in the
SIMD lanes. Tiles that are neighbours in the image make a shelf, which is read and written row by row.
Codelets take the DCT of the columns. Each frequency is then one row, and `matrices` has one matrix for it,
which does the DCT of that row, the division by the eigenvalues and the inverse DCT.
"""

import numpy as np
from shared.elementary import ZERO, smaller
from shared.scalars import index
from tiled.posing import (
    DOUBTFUL,
    clear_frames,
    inner_edges,
    integrate_edges,
    is_consistent,
    read_exactly,
    read_quickly,
)
from tiled.settling import add_up, excess, mean_direction, triangle_wave, write_rim, write_tile, zero_point
from tiled.tiling import corner_of

from definitions.tiled import BATCH_COLUMNS, BATCH_PITCH, LANES


def find_shelves(tiles, stride, members, first, count, side, corners, shelves):
    """Fill in each tile's first pixel, and each shelf's first slot followed by `count`. Returns their number."""
    found, next_corner = 0, -1
    for slot in range(count):
        tile = index(members[index(first + slot)])
        corner = corner_of(tiles, tile, stride)
        corners[slot], shelves[index(found)] = corner, slot
        found += int(corner != next_corner)
        next_corner = corner + side
    shelves[index(found)] = count
    return found


def shelf_window(side, corners, shelves, shelf):
    """A shelf's first pixel, its first column in the frames, and its width, which is whole vectors."""
    slot = index(shelves[shelf])
    return index(corners[slot]), index(slot * side), index((shelves[shelf + 1] - slot) * side) & -LANES


def read_shelves(psi, stride, side, corners, shelves, count, exactly, right, down):
    for shelf in range(count):
        corner, column, width = shelf_window(side, corners, shelves, shelf)
        if exactly or corner + side * stride + width > len(psi):
            read_exactly(psi, stride, corner, side, width, BATCH_PITCH, right, down, column)
        else:
            read_quickly(psi, stride, corner, side, width, BATCH_PITCH, right, down, column)


def any_doubtful(steepest, columns):
    doubts = np.int32(0)
    # omp simd reduction(|:doubts)
    for x in range(columns & -LANES):
        doubts |= -np.int32(steepest[x] > np.float32(DOUBTFUL))
    return doubts != 0


def add_waves(psi, stride, side, corner, column, width, fits, waves):
    """Add the two triangle waves of every other row of a shelf to the two rows of `waves`."""
    zero, first = zero_point(psi), index(column)
    for quarter in range(side // 4):
        upper, lower = index(corner + 4 * quarter * stride), index(corner + (4 * quarter + 2) * stride)
        line = index(4 * quarter * BATCH_PITCH + column)
        # omp simd
        for x in range(width & -LANES):
            a = excess(fits[line + x], psi[upper + x], zero)
            b = excess(fits[line + 2 * BATCH_PITCH + x], psi[lower + x], zero)
            waves[first + x] += triangle_wave(a) + triangle_wave(b)
            waves[BATCH_PITCH + first + x] += triangle_wave(a - np.float32(0.25)) + triangle_wave(
                b - np.float32(0.25)
            )


def find_centres(psi, stride, side, corners, count, shelves, shelf_count, fits, waves, constants):
    """Each tile's circular mean, in the first third of `constants`; the rest is scratch."""
    sines, near, zero = index(len(corners)), index(2 * len(corners)), zero_point(psi)
    for x in range(len(waves)):
        waves[x] = 0
    for shelf in range(shelf_count):
        corner, column, width = shelf_window(side, corners, shelves, shelf)
        add_waves(psi, stride, side, corner, column, width, fits, waves)
    for slot in range(count):
        constants[slot] = add_up(waves, slot * side, side)
        constants[sines + slot] = add_up(waves, BATCH_PITCH + slot * side, side)
        constants[near + slot] = excess(fits[index(slot * side)], psi[index(corners[slot])], zero)
    # omp simd
    for slot in range(count):
        constants[slot] = mean_direction(constants[slot], constants[sines + slot], constants[near + slot])


def find_minima(side, count, fits, lows, constants):
    for x in range(len(lows)):
        lows[x] = 0  # a solution has mean zero
    for y in range(side):
        line = index(y * BATCH_PITCH)
        # omp simd
        for x in range(count * side):
            lows[x] = smaller(fits[line + x], lows[x])
    for slot in range(count):
        least = np.float32(0)
        for x in range(side):
            least = smaller(lows[index(slot * side + x)], least)
        constants[slot] = least


def lower_tile(side, column, constant, fits):
    for y in range(side):
        line = index(y * BATCH_PITCH) + column
        # omp simd
        for x in range(side):
            fits[line + x] -= constant


def solve_squares(
    side, forward, across, inverse, matrices, frames, image, members, integrate, congruent, rims, phase
):
    """Solve the tiles listed in `members` into `phase` and `rims`."""
    right, down, fits, spectra = frames
    clear_frames(frames)
    psi, stride, tiles, rim_starts = image
    slots = BATCH_COLUMNS // side
    corners, shelves = np.empty(slots, np.int64), np.empty(slots + 1, np.int64)
    exact, sums = np.zeros(slots, np.uint8), np.empty(side)
    waves, constants = np.empty(2 * BATCH_PITCH, np.float32), np.empty(3 * slots, np.float32)
    inner = inner_edges(side)
    for first in range(0, len(members), slots):
        count = min(slots, len(members) - first)
        shelf_count = find_shelves(tiles, stride, members, first, count, side, corners, shelves)
        for attempt in range(min(2, side)):  # quickly, then exactly; `min` keeps Pythran from unrolling
            read_shelves(psi, stride, side, corners, shelves, shelf_count, attempt > 0, right, down)
            forward(right, down, inner, fits, waves, count * side)
            if isinstance(psi[0], np.uint8) or not any_doubtful(waves, count * side):
                break
        integrals = 0
        for slot in range(count if integrate else 0):
            exact[slot] = is_consistent(side, side, BATCH_PITCH, right, down, slot * side)
            integrals += int(exact[slot])
        if integrals < count:
            across(fits, matrices, spectra, side, count * side)
            inverse(spectra, fits, count * side)
        for slot in range(count if integrals else 0):
            if exact[slot]:
                integrate_edges(side, side, BATCH_PITCH, right, down, slot * side, fits, slot * side, sums)
        if congruent:
            find_centres(psi, stride, side, corners, count, shelves, shelf_count, fits, waves, constants)
        else:
            find_minima(side, count, fits, waves, constants)
        for slot in range(count):
            lower_tile(side, index(slot * side), np.float32(constants[slot]), fits)
        for shelf in range(shelf_count):
            corner, column, width = shelf_window(side, corners, shelves, shelf)
            write_tile(psi, stride, corner, side, width, BATCH_PITCH, fits, column, congruent, ZERO, phase)
        for slot in range(count):
            rim = rim_starts[index(members[index(first + slot)])]
            write_rim(side, side, slot * side, right, down, fits, rims, rim)
