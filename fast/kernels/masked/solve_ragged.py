"""The local solve of tiles with invalid pixels, which fall into 4-connected pieces.

Such a tile is at most 8 × 8, and has 8 columns in the frames of a batch; see `tiled.fused`. `piece_assembly`
describes pieces and labels.
"""

import numpy as np
from masked.elimination import PIXELS, empty_system, name_of, solve_in_lanes
from masked.piece_settling import settle_pieces
from shared.elementary import ZERO
from shared.scalars import index
from tiled.posing import clear_frames, inner_edges, is_certain, read_exactly, read_quickly
from tiled.settling import excess, write_rim, write_tile, zero_point
from tiled.tiling import corner_of, rectangle

from definitions.tiled import BATCH_COLUMNS, BATCH_PITCH, LANES, PIECE_SIDE

SLOTS = BATCH_COLUMNS // PIECE_SIDE


def read_pixels(psi, valid, stride, corner, height, width, column, marks, angles):
    """The mask, and the excess of a solution that is zero everywhere."""
    zero = zero_point(psi)
    for y in range(height):
        start, line = index(corner + y * stride), index(y * BATCH_PITCH + column)
        if width == PIECE_SIDE:  # as nearly all are, and a loop of known length is several times quicker
            # omp simd
            for x in range(PIECE_SIDE):
                angles[line + x] = excess(ZERO, psi[start + x], zero)
            # omp simd
            for x in range(PIECE_SIDE):
                marks[line + x] = valid[start + x]
        else:
            for x in range(width):
                angles[line + x] = excess(ZERO, psi[start + x], zero)
                marks[line + x] = valid[start + x]


def widen(marks, owners):
    """`marks` is a frame of labels as bytes. `owners` has them as wide as a float, between rows of zeros."""
    # omp simd
    for i in range(len(marks)):
        owners[BATCH_PITCH + i] = marks[i]


def read_edges(psi, stride, tiles, members, first, count, exactly, right, down):
    """What is read from beyond a small tile belongs to no valid pixel, and is dropped."""
    for slot in range(count):
        tile = index(members[index(first + slot)])
        corner, column = corner_of(tiles, tile, stride), slot * PIECE_SIDE
        if exactly or corner + PIECE_SIDE * stride + PIECE_SIDE > len(psi):
            _, _, height, width = rectangle(tiles, tile)
            read_exactly(psi, stride, corner, height, width, BATCH_PITCH, right, down, column)
        else:
            read_quickly(psi, stride, corner, PIECE_SIDE, PIECE_SIDE, BATCH_PITCH, right, down, column)


def pose_pieces(owners, inner, right, down, rows, columns, fits):
    """The divergence over the edges between valid pixels of one tile; NaN at invalid pixels."""
    for y in range(rows):
        line = index(y * BATCH_PITCH)
        edges, west = index(line + BATCH_PITCH), index(line + BATCH_PITCH - 1)
        # omp simd
        for x in range(columns & -LANES):
            across = np.float32(owners[edges + x + 1]) * inner[x + 1] * right[edges + x]
            across -= np.float32(owners[west + x]) * inner[x] * right[west + x]
            along = np.float32(owners[edges + BATCH_PITCH + x]) * down[edges + x]
            along -= np.float32(owners[line + x]) * down[line + x]
            fits[line + x] = (
                across + along + (ZERO if owners[edges + x] > np.int32(0) else np.float32(np.nan))
            )


def label_pieces(system, slot, numbers, marks):
    """Number a tile's pieces by their first pixels. `numbers` is scratch, by name."""
    for name in range(len(numbers)):
        numbers[name] = -1
    numbers[0], found = 0, 0
    for y in range(len(marks) // BATCH_PITCH):
        line = index(y * BATCH_PITCH + slot * PIECE_SIDE)
        for x in range(len(marks) // BATCH_PITCH):
            name = name_of(system, slot, y * PIECE_SIDE + x)
            if numbers[name] < 0:
                found += 1
                numbers[name] = found
            marks[line + x] = numbers[name]


def list_pieces(marks, column, pieces, firsts, listed, labels, place):
    """Copy a tile's labels, and put the first pixel of each piece in `firsts`, from `listed` on."""
    for y in range(len(marks) // BATCH_PITCH):
        line, start = index(y * BATCH_PITCH + column), index(place + y * PIECE_SIDE)
        # omp simd
        for x in range(PIECE_SIDE):
            labels[start + x] = marks[line + x]
    pixel = 0
    for piece in range(pieces):
        while labels[index(place + pixel)] != piece + 1:
            pixel += 1
        firsts[index(listed + piece)] = pixel // PIECE_SIDE * BATCH_PITCH + column + pixel % PIECE_SIDE


# pythran export solve((float32[:], float32[:], float32[:], float32[:]), (float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, (uint8[:], uint8[:], int64[:], int32[:]), float32[:], float32[:])
# pythran export solve((float32[:], float32[:], float32[:], float32[:]), (float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, (uint8[:], uint8[:], int64[:], int32[:]), float32[:], float64[:])
# pythran export solve((float32[:], float32[:], float32[:], float32[:]), (uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, (uint8[:], uint8[:], int64[:], int32[:]), float32[:], float32[:])
def solve(frames, image, members, congruent, mask, rims, phase):
    """Solve the tiles listed in `members` into `phase` and `rims`; label and count their pieces."""
    right, down, fits, levels = frames
    clear_frames(frames)
    psi, stride, tiles, rim_starts = image
    valid, labels, label_starts, counts = mask
    rows = len(fits) // BATCH_PITCH - 1
    system, found = empty_system(), np.empty(SLOTS, np.float32)
    marks, angles = np.empty(rows * BATCH_PITCH, np.uint8), np.zeros(rows * BATCH_PITCH, np.float32)
    owners = np.zeros((rows + 2) * BATCH_PITCH, np.int32)
    numbers, firsts = np.empty(PIXELS + 1, np.int32), np.empty(SLOTS * PIXELS // 2, np.int32)
    means, constants = np.empty(len(firsts), np.float32), np.empty(len(firsts), np.float32)
    sines, nears = np.empty(len(firsts), np.float32), np.empty(len(firsts), np.float32)
    scratch = means, constants, sines, nears, np.empty(2 * PIECE_SIDE, np.float32)
    inner = inner_edges(PIECE_SIDE)
    for first in range(0, len(members), SLOTS):
        count = min(SLOTS, len(members) - first)
        for attempt in range(min(2, rows)):  # quickly, then exactly; `min` keeps Pythran from unrolling
            read_edges(psi, stride, tiles, members, first, count, attempt > 0, right, down)
            if is_certain(psi, rows, BATCH_PITCH, right, down):
                break
        for i in range(len(marks)):
            marks[i] = 0
        for slot in range(count):
            tile = index(members[index(first + slot)])
            _, _, height, width = rectangle(tiles, tile)
            corner = corner_of(tiles, tile, stride)
            read_pixels(psi, valid, stride, corner, height, width, slot * PIECE_SIDE, marks, angles)
        widen(marks, owners)
        pose_pieces(owners, inner, right, down, rows, ((count + LANES - 1) & -LANES) * PIECE_SIDE, fits)
        solve_in_lanes(fits, count, system, found)
        listed = 0
        for slot in range(count):
            tile, pieces = index(members[index(first + slot)]), int(found[slot])
            counts[tile] = pieces
            if pieces > 1:
                label_pieces(system, slot, numbers, marks)
            list_pieces(marks, slot * PIECE_SIDE, pieces, firsts, listed, labels, label_starts[tile])
            listed += pieces
        if listed > count:
            widen(marks, owners)
        settle_pieces(firsts, listed, owners, fits, angles, congruent, scratch, levels)
        for slot in range(count):
            tile, column = index(members[index(first + slot)]), slot * PIECE_SIDE
            _, _, height, width = rectangle(tiles, tile)
            corner = corner_of(tiles, tile, stride)
            write_tile(
                psi, stride, corner, height, width, BATCH_PITCH, levels, column, congruent, ZERO, phase
            )
            write_rim(height, width, column, right, down, levels, rims, rim_starts[tile])
