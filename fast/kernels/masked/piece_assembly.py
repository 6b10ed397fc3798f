"""Add each piece's offset to its local solution, in the units of `tiled.assemble`.

Tile t has the pieces from ``first_pieces[t]`` to ``first_pieces[t + 1]``. A pixel's label is the number
of its piece within its tile, from 1, and 0 if it is invalid. A ragged tile has 8 × 8 labels from
``label_starts[t]`` on. For any other tile that is 0, where `labels` holds a 1.
"""

import numpy as np
from shared.scalars import index, nearest_whole_double
from tiled.tiling import corner_of, rectangle

from definitions.tiled import PIECE_SIDE
from definitions.units import CYCLE


# pythran export shift_pieces(float32[:], int, bool, uint8[:], float64[:], int64[:, 4] order(C), int64[:], int32[:], int32[:], float64[:])
# pythran export shift_pieces(float64[:], int, bool, uint8[:], float64[:], int64[:, 4] order(C), int64[:], int32[:], int32[:], float64[:])
def shift_pieces(phase, stride, congruent, labels, offsets, tiles, label_starts, firsts, ends, remaining):
    """Shift the pieces of tiles that have several. `remaining` gets the offset that each tile still needs."""
    shifts = np.full(PIECE_SIDE * PIECE_SIDE, np.nan, np.float64)  # by label
    turns = np.full(PIECE_SIDE * PIECE_SIDE, np.nan, phase.dtype)  # the same in radians
    for tile in range(len(tiles)):
        first, count = index(firsts[tile]), ends[tile] - firsts[tile]
        if count < 2:
            remaining[tile] = offsets[first] if count else np.nan
            continue
        remaining[tile] = 0.0
        top, left, height, width = rectangle(tiles, tile)
        for piece in range(count):
            shifts[piece + 1] = offsets[first + piece]
            turns[piece + 1] = offsets[first + piece] * CYCLE
        for y in range(height):
            start, line = index((top + y) * stride + left), index(label_starts[tile] + y * PIECE_SIDE)
            if congruent:
                for x in range(width):
                    phase[start + x] += turns[labels[line + x]]
            else:
                for x in range(width):
                    phase[start + x] = nearest_whole_double(phase[start + x] + shifts[labels[line + x]])


# pythran export anchor_islands(uint8[:], int64[:], int32[:], int, int64[:, 4] order(C), int32[:], float64[:])
def anchor_islands(labels, label_starts, first_pieces, stride, tiles, roots, offsets):
    """Count each island's offsets from the piece that holds its first pixel, which need not be its root."""
    first_pixels, anchors = np.empty(len(roots), np.int64), np.empty(len(roots))  # by root
    for tile in range(len(tiles)):
        corner, first = corner_of(tiles, tile, stride), index(first_pieces[tile])
        for piece in range(first, first_pieces[tile + 1]):
            root = index(roots[piece])  # an island's lowest piece, so it comes first
            if root != piece and first_pixels[root] < corner:
                continue
            place = 0
            while labels[index(label_starts[tile] + place)] != piece - first + 1:
                place += 1
            pixel = corner + place // PIECE_SIDE * stride + place % PIECE_SIDE
            if root == piece or pixel < first_pixels[root]:
                first_pixels[root], anchors[root] = pixel, offsets[piece]
    for piece in range(len(roots)):
        offsets[piece] -= anchors[index(roots[piece])]
