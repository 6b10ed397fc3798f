"""Eq. (1) on ragged tiles of at most 8 × 8, by Gaussian elimination, one tile in each SIMD lane.

Pixels are eliminated in row-major order, so a pixel is only ever linked to the next 8. Its pivot is the
sum of those links. Nothing is subtracted, so no digit is lost, and the pivot is exactly zero at the last
pixel of each piece, which is therefore held at zero and names the piece.

Field f of pixel i is ``system[i * RECORD + f * LANES + lane]``. Fields 0 to 7 are the links.
"""

import numpy as np
from shared.scalars import index

from definitions.tiled import LANES, PIECE_SIDE

PIXELS = PIECE_SIDE * PIECE_SIDE
VALUE = 8 * LANES  # the right-hand side, and then the solution
LAST = 9 * LANES  # 1 at a valid pixel, and then the last pixel of its piece, from 1; else 0
INVERSE = 10 * LANES  # of the pivot
RECORD = 11 * LANES
SYSTEM_SIZE = (PIXELS + PIECE_SIDE) * RECORD  # a row of zeros follows the tile


def link_pixels(system):
    for pixel in range(len(system) // RECORD - PIECE_SIDE):
        at = index(pixel * RECORD)
        has_next = np.float32(min((pixel + 1) & (PIECE_SIDE - 1), 1))
        # omp simd
        for lane in range(LANES):
            here = at + lane
            system[here] = has_next * system[here + LAST] * system[here + RECORD + LAST]
            for link in range(1, 7):
                system[here + link * LANES] = np.float32(0)
            system[here + 7 * LANES] = system[here + LAST] * system[here + 8 * RECORD + LAST]


def find_pivot(system, at, number):
    # omp simd
    for lane in range(LANES):
        here = at + lane
        pivot = system[here]
        for link in range(1, 8):
            pivot += system[here + link * LANES]
        inverse = np.float32(np.float32(1) / (pivot + np.float32(1e-30)))
        system[here + INVERSE] = inverse if pivot > np.float32(0) else np.float32(0)
        system[here + LAST] = np.float32(0) if pivot > np.float32(0) else number * system[here + LAST]


def pass_on(system, at, near):
    """Give the neighbour at link `near` its share of a pixel's value and of its links further on."""
    neighbour = at + (near + 1) * RECORD
    # omp simd
    for lane in range(LANES):
        share = system[at + near * LANES + lane] * system[at + INVERSE + lane]
        system[at + near * LANES + lane] = share
        system[neighbour + VALUE + lane] += share * system[at + VALUE + lane]
        for gap in range(7):
            if near + 1 + gap < 8:
                system[neighbour + gap * LANES + lane] += share * system[at + (near + 1 + gap) * LANES + lane]


def eliminate(system):
    """Replace each pixel by links between its later neighbours, and leave its own divided by the pivot."""
    for pixel in range(len(system) // RECORD - PIECE_SIDE):
        at = index(pixel * RECORD)
        find_pivot(system, at, np.float32(pixel + 1))
        for near in range(8):
            pass_on(system, at, near)


def substitute(system):
    """From the last pixel back. A pixel's shares add up to 1, so they also pass on the name of its piece."""
    pixels = len(system) // RECORD - PIECE_SIDE
    for step in range(pixels):
        at = index((pixels - 1 - step) * RECORD)
        # omp simd
        for lane in range(LANES):
            here = at + lane
            value = -system[here + VALUE] * system[here + INVERSE]
            last = system[here + LAST]
            for far in range(8):  # the newest result is needed last
                value += system[here + (7 - far) * LANES] * system[here + (8 - far) * RECORD + VALUE]
                last += system[here + (7 - far) * LANES] * system[here + (8 - far) * RECORD + LAST]
            system[here + VALUE] = value
            system[here + LAST] = last
