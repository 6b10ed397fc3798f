"""Quantize each piece of a batch about its mean, and take from it the constant that `settling` takes from a tile.

`owners` is a frame of labels between two rows of zeros. `firsts` has the first pixel of each piece in `fits`.
Each step runs over all pieces, so that one's waits overlap the next one's work.
"""

import numpy as np
from shared.elementary import ONE, ZERO, nearest_whole, smaller
from shared.scalars import index
from tiled.settling import add_up, mean_direction, triangle_wave

from definitions.tiled import BATCH_PITCH, PIECE_SIDE
from definitions.units import STEPS_PER_CYCLE

STEP = np.float32(1 / STEPS_PER_CYCLE)  # in cycles


def piece_mean(column, label, owners, fits, sums):
    first = index(column)
    # omp simd
    for x in range(PIECE_SIDE):
        total = ZERO
        pixels = ZERO
        for y in range(PIECE_SIDE):
            own = ONE if owners[first + (y + 1) * BATCH_PITCH + x] == label else ZERO
            total += own * fits[first + y * BATCH_PITCH + x]
            pixels += own
        sums[x] = total
        sums[PIECE_SIDE + x] = pixels
    return np.float32(add_up(sums, 0, PIECE_SIDE) / add_up(sums, PIECE_SIDE, PIECE_SIDE))


def sum_piece_waves(column, label, mean, owners, fits, angles, sums):
    first = index(column)
    # omp simd
    for x in range(PIECE_SIDE):
        cosines = ZERO
        sines = ZERO
        for y in range(PIECE_SIDE):
            own = ONE if owners[first + (y + 1) * BATCH_PITCH + x] == label else ZERO
            level = nearest_whole(fits[first + y * BATCH_PITCH + x] - mean)
            angle = level * STEP + angles[first + y * BATCH_PITCH + x]
            cosines += own * triangle_wave(angle)
            sines += own * triangle_wave(angle - np.float32(0.25))
        sums[x] = cosines
        sums[PIECE_SIDE + x] = sines
    return add_up(sums, 0, PIECE_SIDE), add_up(sums, PIECE_SIDE, PIECE_SIDE)


def piece_minimum(column, label, owners, fits, sums):
    first = index(column)
    # omp simd
    for x in range(PIECE_SIDE):
        low = np.float32(np.inf)
        for y in range(PIECE_SIDE):
            fit = fits[first + y * BATCH_PITCH + x]
            low = smaller(fit, low) if owners[first + (y + 1) * BATCH_PITCH + x] == label else low
        sums[x] = low
    least = np.float32(np.inf)
    for x in range(len(sums) // 2):
        least = smaller(sums[x], least)
    return least


def write_piece(column, label, mean, constant, owners, fits, levels):
    first = index(column)
    for y in range(len(fits) // BATCH_PITCH - 1):
        line = index(first + y * BATCH_PITCH)
        # omp simd
        for x in range(PIECE_SIDE):
            level = nearest_whole(fits[line + x] - mean) - constant
            other = levels[line + x]
            levels[line + x] = level if owners[BATCH_PITCH + line + x] == label else other


def column_of(pixel):
    """Where the tile that holds this pixel of the frames begins."""
    return index(pixel % BATCH_PITCH) & -PIECE_SIDE


def settle_pieces(firsts, count, owners, fits, angles, congruent, scratch, levels):
    """Fill `levels` with the settled solutions, and NaN between them. `angles` is the excess of zero."""
    means, constants, sines, nears, sums = scratch
    for piece in range(count):
        first = index(firsts[piece])
        means[piece] = piece_mean(column_of(first), np.int32(owners[BATCH_PITCH + first]), owners, fits, sums)
    for piece in range(count):
        first, mean = index(firsts[piece]), np.float32(means[piece])
        column, label = column_of(first), np.int32(owners[BATCH_PITCH + first])
        if congruent:
            constants[piece], sines[piece] = sum_piece_waves(column, label, mean, owners, fits, angles, sums)
            nears[piece] = nearest_whole(fits[first] - mean) * STEP + angles[first]
        else:
            constants[piece] = nearest_whole(piece_minimum(column, label, owners, fits, sums) - mean)
    # omp simd
    for piece in range(count if congruent else 0):
        constants[piece] = mean_direction(constants[piece], sines[piece], nears[piece])
    for i in range(len(levels)):
        levels[i] = np.nan
    for piece in range(count):
        first = index(firsts[piece])
        mean, constant = np.float32(means[piece]), np.float32(constants[piece])
        write_piece(
            column_of(first), np.int32(owners[BATCH_PITCH + first]), mean, constant, owners, fits, levels
        )
