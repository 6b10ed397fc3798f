"""Eq. (1) on a batch of ragged tiles of at most 8 × 8, by Gaussian elimination, one tile in each SIMD lane.

Pixels are eliminated in row-major order, so a pixel is only ever linked to the next 8. Its pivot is the
sum of those links. Nothing is subtracted, so no digit is lost, and the pivot is exactly zero at the last
pixel of each piece, which is therefore held at zero and names the piece. A pixel's links over its pivot
add up to 1, so substitution passes that name on too.

`system` has a record for each pixel, and a row of zero records before and after them. A record has these
fields, each with a number for every lane: the 8 links; VALUE, the right-hand side and then the solution;
LAST, 1 at a valid pixel and then the name of its piece, from 1, else 0; and the pivot's inverse.
"""

import numpy as np
from generated.pixel_steps import LAST, RECORD, VALUE, eliminate_pixel, substitute_pixel
from shared.elementary import ONE, smaller
from shared.scalars import index

from definitions.tiled import BATCH_PITCH, LANES, PIECE_SIDE

PIXELS = PIECE_SIDE * PIECE_SIDE


def empty_system():
    return np.zeros((PIXELS + 2 * PIECE_SIDE) * RECORD, np.float32)


def record_of(pixel):
    return index((PIECE_SIDE + pixel) * RECORD)


def name_of(system, lane, pixel):
    return index(np.int32(system[record_of(pixel) + LAST + index(lane)] + np.float32(0.5)))


def put_in_lanes(fits, rows, lanes, system):
    for y in range(rows):
        line, at = index(y * BATCH_PITCH), record_of(y * PIECE_SIDE)
        # omp simd
        for lane in range(lanes & -LANES):
            for x in range(PIECE_SIDE):
                value = fits[line + PIECE_SIDE * lane + x]
                system[at + x * RECORD + VALUE + lane] = value if value == value else np.float32(0)
                system[at + x * RECORD + LAST + lane] = np.float32(1) if value == value else np.float32(0)


def take_from_lanes(system, rows, lanes, fits):
    for y in range(rows):
        line, at = index(y * BATCH_PITCH), record_of(y * PIECE_SIDE)
        # omp simd
        for lane in range(lanes & -LANES):
            for x in range(PIECE_SIDE):
                fits[line + PIECE_SIDE * lane + x] = system[at + x * RECORD + VALUE + lane]


def count_ends(system, at, first, counts):
    """Count the pieces that end at a pixel that has just been eliminated."""
    # omp simd
    for lane in range(LANES):
        counts[first + lane] += smaller(system[at + LAST + lane], ONE)


def solve_in_lanes(fits, tiles, system, counts):
    """Replace the right-hand sides, which are NaN at invalid pixels, by solutions; count each tile's pieces."""
    lanes, pixels = tiles + LANES - 1, len(system) // RECORD - 2 * PIECE_SIDE
    for lane in range(len(counts)):
        counts[lane] = 0
    put_in_lanes(fits, pixels // PIECE_SIDE, lanes, system)
    for pixel in range(pixels):
        has_next = np.float32(min((pixel + 1) & (PIECE_SIDE - 1), 1))
        for part in range(lanes // LANES):
            lane = index(part * LANES)
            eliminate_pixel(system, record_of(pixel) + lane, np.float32(pixel + 1), has_next)
            count_ends(system, record_of(pixel) + lane, lane, counts)
    for done in range(pixels):
        for part in range(lanes // LANES):
            substitute_pixel(system, record_of(pixels - 1 - done) + part * LANES)
    take_from_lanes(system, pixels // PIECE_SIDE, lanes, fits)
