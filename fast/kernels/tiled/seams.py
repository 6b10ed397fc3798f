"""Find the seams between tiles.

A seam is a row of `pairs`, its tiles a < b, and a row of `spans`: where it begins in the rim of a, where
in the rim of b, and its length. Its discrepancies are the first stretch of rim less the second.
"""

import numpy as np
from shared.scalars import index
from tiled.seam_table import put_seam, seams_below, seams_beside
from tiled.tiling import rectangle, rim_sides


def lattice_columns(tiles):
    """How many tiles make a row, if all cuts run from border to border as a grid's do; otherwise 0."""
    columns = 1
    while columns < len(tiles) and tiles[columns, 0] == 0:
        columns += 1
    if len(tiles) % columns:
        return 0
    for first in range(0, len(tiles), columns):
        for column in range(columns):
            tile = index(first + column)
            if tiles[tile, 0] != tiles[index(first), 0] or tiles[tile, 1] != tiles[column, 1]:
                return 0
    return columns


def lattice_seams(tiles, rim_starts, columns, pairs, spans):
    """The seams where each tile's neighbours are known without a search."""
    seam = 0
    for row in range(0, len(tiles), columns):
        height, has_next = index(tiles[index(row), 2]), row + columns < len(tiles)
        for column in range(columns):
            a, width = index(row) + column, index(tiles[column, 3])
            _, bottom_side, _, right_side = rim_sides(rim_starts[a], height, width)
            if column + 1 < columns:
                _, _, left_side, _ = rim_sides(right_side + height, height, tiles[column + 1, 3])
                put_seam(pairs, spans, seam, a, a + 1, right_side, left_side, height)
                seam += 1
            if has_next:
                below = index(a + columns)
                put_seam(pairs, spans, seam, a, below, bottom_side, rim_starts[below], width)
                seam += 1


def sweep_seams(tiles, rim_starts, image_width, pairs, spans):
    """Write the seams, in order, at the end of `pairs` and `spans`; return the row of the first.

    Tiles are sorted by (y, x) and are swept from the last, so each meets exactly its later neighbours.
    """
    skyline = np.full(image_width + 1, -1, np.int32)  # the highest swept tile in each column, then a border
    beneath = np.empty(2 * len(tiles), np.int32)  # the tiles under each tile's first and last column
    first = len(pairs)
    for swept in range(len(tiles)):
        a = index(len(tiles) - 1 - swept)
        first = seams_below(tiles, rim_starts, a, skyline, pairs, spans, first)
        first = seams_beside(tiles, rim_starts, a, 0, skyline, beneath, pairs, spans, first)
        first = seams_beside(tiles, rim_starts, a, 1, skyline, beneath, pairs, spans, first)
        _, left, _, width = rectangle(tiles, a)
        beneath[2 * a], beneath[2 * a + 1] = skyline[left], skyline[index(left + width - 1)]
        for x in range(width):
            skyline[left + x] = a
    return first


# pythran export find_seams(int64[:, 4] order(C), int32[:], int)
def find_seams(tiles, rim_starts, image_width):
    """`pairs` and `spans`, and the row from which they hold the seams, in order."""
    columns = lattice_columns(tiles)
    # A planar graph has under three edges a node.
    room = 2 * len(tiles) - columns - len(tiles) // columns if columns else 3 * len(tiles)
    pairs, spans = np.empty((room, 2), np.int32), np.empty((room, 3), np.int32)
    first = 0
    if columns:
        lattice_seams(tiles, rim_starts, columns, pairs, spans)
    else:
        first = sweep_seams(tiles, rim_starts, image_width, pairs, spans)
    return pairs, spans, first
