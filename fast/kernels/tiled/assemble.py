"""Add each tile's offset to its local solution, in place (Algorithm 2, lines 8 and 9).

For congruent output, local solutions are radians and offsets are cycles. For the report's surface both
are steps. Images are flat, with `stride` pixels to a row.
"""

import numpy as np
from tiled.tiling import STEPS_PER_CYCLE, index, rectangle

ROUNDER = 1.5 * 2**52  # a float64 of this size has no bits left for a fraction


def quantized(steps):
    """Steps, rounded with ties to even, as radians."""
    return ((steps + ROUNDER) - ROUNDER) * (2 * np.pi / STEPS_PER_CYCLE)


def shift_rows(phase, stride, top, height, left, right, shifts, congruent):
    """Add ``shifts[x]`` to every pixel of column x in a window."""
    for y in range(height):
        start, column = index((top + y) * stride + left), index(left)
        if congruent:
            # omp simd
            for x in range(right - left):
                phase[start + x] += shifts[column + x]
        else:
            # omp simd
            for x in range(right - left):
                phase[start + x] = quantized(np.float64(phase[start + x]) + shifts[column + x])


def shift_tiles(phase, stride, tiles, offsets, scale, shifts, congruent):
    """Neighbours that span the same rows are shifted together, so that memory is read in long runs."""
    run_left = tiles[0, 1]
    for tile in range(len(tiles)):
        top, left, height, width = rectangle(tiles, tile)
        shift = scale * offsets[tile]
        for x in range(width):
            shifts[left + x] = shift
        following = min(tile + 1, len(tiles) - 1)
        if tiles[following, 0] != top or tiles[following, 1] != left + width or tiles[following, 2] != height:
            shift_rows(phase, stride, top, height, index(run_left), left + width, shifts, congruent)
            run_left = tiles[following, 1]


# pythran export assemble_tiles(float32[:], int, int64[:, 4] order(C), float64[:], bool)
# pythran export assemble_tiles(float64[:], int, int64[:, 4] order(C), float64[:], bool)
def assemble_tiles(phase, stride, tiles, offsets, congruent):
    """Finish whole tiles, with one offset each."""
    if congruent:
        shift_tiles(phase, index(stride), tiles, offsets, 2 * np.pi, np.empty(stride, phase.dtype), True)
    else:
        shift_tiles(phase, index(stride), tiles, offsets, 1.0, np.empty(stride, np.float64), False)


# pythran export assemble_pieces(float32[:], int, int64[:, 4] order(C), uint8[:], int32[:], float64[:], bool)
# pythran export assemble_pieces(float64[:], int, int64[:, 4] order(C), uint8[:], int32[:], float64[:], bool)
def assemble_pieces(phase, stride, tiles, labels, first_pieces, offsets, congruent):
    """Finish tiles that have invalid pixels, with one offset for each piece; invalid pixels become NaN."""
    shifts = np.full(256, np.nan, np.float64)  # by label
    for tile in range(len(tiles)):
        top, left, height, width = rectangle(tiles, tile)
        for piece in range(first_pieces[tile + 1] - first_pieces[tile]):
            shifts[piece + 1] = offsets[first_pieces[tile] + piece] * (2 * np.pi if congruent else 1.0)
        for y in range(height):
            start = index((top + y) * stride + left)
            for x in range(width):
                local, shift = phase[start + x], shifts[labels[start + x]]
                phase[start + x] = local + type(local)(shift) if congruent else quantized(local + shift)


# pythran export anchor_islands(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], float64[:])
def anchor_islands(labels, stride, tiles, first_pieces, roots, offsets):
    """Count each island's offsets from the piece that holds its first pixel, which need not be its root."""
    first_pixels = np.full(len(roots), len(labels), np.int64)  # by root
    anchors = np.empty(len(roots), np.int32)
    for tile in range(len(tiles)):
        top, left, _, width = rectangle(tiles, tile)
        y, x = top, left
        for piece in range(first_pieces[tile], first_pieces[tile + 1]):
            while labels[y * stride + x] != piece - first_pieces[tile] + 1:
                y, x = (y, x + 1) if x + 1 < left + width else (y + 1, left)
            if y * stride + x < first_pixels[roots[piece]]:
                first_pixels[roots[piece]] = y * stride + x
                anchors[roots[piece]] = piece
    for piece in range(len(roots)):
        if piece != anchors[roots[piece]]:
            offsets[piece] -= offsets[anchors[roots[piece]]]
    for piece in range(len(roots)):
        if piece == anchors[roots[piece]]:
            offsets[piece] = 0.0
