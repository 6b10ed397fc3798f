"""The local solve of tiles with invalid pixels, which fall into 4-connected pieces.

Such a tile is at most 8 × 8, and its frames (see `tiled.posing`) have a pitch of 8. `piece_assembly`
describes pieces and labels.
"""

import numpy as np
from masked.elimination import LAST, PIXELS, RECORD, SYSTEM_SIZE, VALUE, eliminate, link_pixels, substitute
from shared.elementary import nearest_whole
from shared.scalars import index
from tiled.posing import divergence, read_differences
from tiled.settling import (
    add_up,
    excess,
    finish_rim,
    lowest,
    mean_direction,
    triangle_wave,
    write_tile,
    zero_point,
)
from tiled.tiling import corner_of, rectangle

from definitions.tiled import LANES, PIECE_SIDE
from definitions.units import STEPS_PER_CYCLE


def read_mask(labels, stride, corner, height, width, inside):
    for i in range(len(inside)):
        inside[i] = 0
    for y in range(height):
        start, line = index(corner + y * stride), index(y * PIECE_SIDE)
        for x in range(width):
            inside[line + x] = labels[start + x]


def pose_pieces(inside, right, down, fits, system, lane):
    """Drop the edges of invalid pixels, and put the tile's problem in a lane."""
    # omp simd
    for i in range(PIXELS):
        right[PIECE_SIDE + i] *= inside[i] * inside[i + 1]
        down[PIECE_SIDE + i] *= inside[i] * inside[i + PIECE_SIDE]
    divergence(PIECE_SIDE, PIECE_SIDE, right, down, fits, 0)
    for i in range(len(fits)):
        system[index(i * RECORD + VALUE + lane)] = fits[i]
        system[index(i * RECORD + LAST + lane)] = inside[i]


def take_solution(system, lane, owners, fits):
    """Copy a lane's solution, and the name of each pixel's piece. Returns the number of pieces."""
    for i in range(len(fits)):
        fits[i] = system[index(i * RECORD + VALUE + lane)]
        owners[i] = np.int32(system[index(i * RECORD + LAST + lane)] + np.float32(0.5))
    count = np.int32(0)
    for i in range(PIXELS):
        count += np.int32(owners[i] == np.int32(i + 1))
    return count


def number_pieces(owners, count, firsts, numbers):
    """Find each piece's first pixel, and number the pieces in that order, by name."""
    for name in range(len(numbers)):
        numbers[name] = 0
    found = pixel = 0
    while found < count:
        name = index(owners[index(pixel)])
        if name > 0 and numbers[name] == 0:
            firsts[index(found)] = pixel
            found += 1
            numbers[name] = found
        pixel += 1


def write_labels(owners, numbers, stride, corner, height, width, labels):
    for y in range(height):
        start, line = index(corner + y * stride), index(y * PIECE_SIDE)
        for x in range(width):
            labels[start + x] = numbers[index(owners[line + x])]


def read_angles(psi, stride, corner, height, width, angles):
    """The excess of a solution that is zero everywhere."""
    zero = zero_point(psi)
    for y in range(height):
        start, line = index(corner + y * stride), index(y * PIECE_SIDE)
        # omp simd
        for x in range(width):
            angles[line + x] = excess(np.float32(0), psi[start + x], zero)


def piece_mean(own, fits, sums):
    # omp simd
    for x in range(PIECE_SIDE):
        total = np.float32(0)
        pixels = np.float32(0)
        for y in range(PIECE_SIDE):
            total += own[y * PIECE_SIDE + x] * fits[y * PIECE_SIDE + x]
            pixels += own[y * PIECE_SIDE + x]
        sums[x] = total
        sums[PIECE_SIDE + x] = pixels
    return np.float32(add_up(sums, 0, PIECE_SIDE) / add_up(sums, PIECE_SIDE, PIECE_SIDE))


def piece_centre(own, first, levels, angles, sums):
    step = np.float32(1 / STEPS_PER_CYCLE)
    for x in range(2 * PIECE_SIDE):
        sums[x] = 0
    for y in range(len(own) // PIECE_SIDE):
        line = index(y * PIECE_SIDE)
        # omp simd
        for x in range(PIECE_SIDE):
            angle = levels[line + x] * step + angles[line + x]
            sums[x] += own[line + x] * triangle_wave(angle)
            sums[PIECE_SIDE + x] += own[line + x] * triangle_wave(angle - np.float32(0.25))
    near = levels[first] * step + angles[first]
    return mean_direction(add_up(sums, 0, PIECE_SIDE), add_up(sums, PIECE_SIDE, PIECE_SIDE), near)


def settle_piece(first, owners, angles, congruent, own, levels, sums, fits):
    """Quantize one piece about its mean, and take from it the constant that `settling` takes from a tile."""
    name = owners[first]
    # omp simd
    for i in range(PIXELS):
        own[i] = np.float32(1) if owners[i] == name else np.float32(0)
    mean = piece_mean(own, fits, sums)
    # omp simd
    for i in range(PIXELS):
        levels[i] = own[i] * nearest_whole(fits[i] - mean)
    constant = piece_centre(own, first, levels, angles, sums) if congruent else lowest(levels, 0, PIXELS)
    # omp simd
    for i in range(PIXELS):
        fits[i] = (np.float32(1) - own[i]) * fits[i] + own[i] * (levels[i] - constant)


# pythran export solve((float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, uint8[:], int32[:], float32[:], float32[:])
# pythran export solve((float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, uint8[:], int32[:], float32[:], float64[:])
# pythran export solve((uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, uint8[:], int32[:], float32[:], float32[:])
def solve(image, members, congruent, labels, counts, rims, phase):
    """Solve the tiles listed in `members` into `phase` and `rims`, and count their pieces.

    `labels` comes in as 1 at valid pixels and 0 elsewhere.
    """
    psi, stride, tiles, rim_starts = image
    system = np.zeros(SYSTEM_SIZE, np.float32)
    right, down = np.zeros(PIXELS + PIECE_SIDE, np.float32), np.zeros(PIXELS + PIECE_SIDE, np.float32)
    inside = np.zeros(PIXELS + PIECE_SIDE, np.float32)
    fits, angles = np.zeros(PIXELS, np.float32), np.zeros(PIXELS, np.float32)
    own, levels = np.zeros(PIXELS, np.float32), np.zeros(PIXELS, np.float32)
    sums = np.zeros(2 * PIECE_SIDE, np.float32)
    firsts, owners = np.zeros(PIXELS, np.int32), np.zeros(PIXELS, np.int32)
    numbers = np.zeros(PIXELS + 1, np.uint8)
    for first in range(0, len(members), LANES):
        lanes = min(LANES, len(members) - first)
        for lane in range(lanes):
            tile = index(members[first + lane])
            _, _, height, width = rectangle(tiles, tile)
            corner = corner_of(tiles, tile, stride)
            read_differences(
                psi, stride, corner, height, width, PIECE_SIDE, right, down, rims, rim_starts[tile]
            )
            read_mask(labels, stride, corner, height, width, inside)
            pose_pieces(inside, right, down, fits, system, lane)
        link_pixels(system)
        eliminate(system)
        substitute(system)
        for lane in range(lanes):
            tile = index(members[first + lane])
            _, _, height, width = rectangle(tiles, tile)
            corner = corner_of(tiles, tile, stride)
            counts[tile] = take_solution(system, lane, owners, fits)
            number_pieces(owners, counts[tile], firsts, numbers)
            if counts[tile] > 1:
                write_labels(owners, numbers, stride, corner, height, width, labels)
            read_angles(psi, stride, corner, height, width, angles)
            for piece in range(counts[tile]):
                settle_piece(index(firsts[piece]), owners, angles, congruent, own, levels, sums, fits)
            write_tile(
                psi, stride, corner, height, width, PIECE_SIDE, fits, 0, congruent, np.float32(0), phase
            )
            finish_rim(height, width, PIECE_SIDE, fits, 0, np.float32(0), rims, rim_starts[tile])
