"""Add each piece's offset to its local solution, in the units of `tiled.assemble`.

Tile t has the pieces from ``first_pieces[t]`` to ``first_pieces[t + 1]``. A pixel's label is the number
of its piece within its tile, from 1, and 0 if it is invalid.
"""

import numpy as np
from shared.scalars import index, nearest_whole_double
from tiled.tiling import rectangle

from definitions.units import CYCLE


# pythran export shift_pieces(float32[:], int, int64[:, 4] order(C), bool[:], uint8[:], int32[:], float64[:], bool)
# pythran export shift_pieces(float64[:], int, int64[:, 4] order(C), bool[:], uint8[:], int32[:], float64[:], bool)
def shift_pieces(phase, stride, tiles, whole, labels, first_pieces, offsets, congruent):
    """Shift the pieces of ragged tiles, and return the offset that each tile still needs. NaN marks no data."""
    remaining = np.empty(len(tiles))
    shifts = np.full(256, np.nan, np.float64)  # by label
    turns = np.full(256, np.nan, phase.dtype)  # the same in radians
    for tile in range(len(tiles)):
        first, count = index(first_pieces[tile]), first_pieces[tile + 1] - first_pieces[tile]
        if whole[tile] or count == 0:
            remaining[tile] = offsets[first] if count else np.nan
            continue
        remaining[tile] = 0.0
        top, left, height, width = rectangle(tiles, tile)
        for piece in range(count):
            shifts[piece + 1] = offsets[first + piece]
            turns[piece + 1] = offsets[first + piece] * CYCLE
        for y in range(height):
            start = index((top + y) * stride + left)
            if congruent:
                for x in range(width):
                    phase[start + x] += turns[labels[start + x]]
            else:
                for x in range(width):
                    phase[start + x] = nearest_whole_double(phase[start + x] + shifts[labels[start + x]])
    return remaining


# pythran export anchor_islands(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], float64[:])
def anchor_islands(labels, stride, tiles, first_pieces, roots, offsets):
    """Count each island's offsets from the piece that holds its first pixel, which need not be its root."""
    first_pixels = np.full(len(roots), len(labels), np.int64)  # by root
    anchors = np.empty(len(roots))
    for tile in range(len(tiles)):
        top, left, _, width = rectangle(tiles, tile)
        y, x = top, left
        for piece in range(index(first_pieces[tile]), first_pieces[tile + 1]):
            root = index(roots[piece])
            if first_pixels[root] < top * stride + left:
                continue
            while labels[y * stride + x] != piece - first_pieces[tile] + 1:
                y, x = (y, x + 1) if x + 1 < left + width else (y + 1, left)
            if y * stride + x < first_pixels[root]:
                first_pixels[root] = y * stride + x
                anchors[root] = offsets[piece]
    for piece in range(len(roots)):
        offsets[piece] -= anchors[index(roots[piece])]
