"""Group the tiles that one call can solve, and give each tile a place for its rim."""

import numpy as np
from shared.scalars import index
from tiled.tiling import rectangle

from definitions.tiled import LARGEST_SMALL_SIDE


def has_codelets(side):
    return side >= 8 and side & (side - 1) == 0


def group_height(height, width):
    """0 for a small tile, which shares a call with all of its width. At 8 × 16 that beats the codelets."""
    by_codelets = has_codelets(height) and has_codelets(width) and height + width != 8 + 16
    return height if by_codelets or max(height, width) > LARGEST_SMALL_SIDE else 0


# pythran export lay_out(int64[:, 4] order(C), bool[:])
def lay_out(tiles, wanted):
    """Place the rims end to end, and group the wanted tiles, which are all if `wanted` is empty.

    Returns where each rim starts, their total length, and for each group its height, width and tiles.
    """
    rim_starts = np.empty(len(tiles), np.int32)
    numbers = {}
    shapes = []
    # Of each run of consecutive tiles of one shape: its group's number, its first tile and its length.
    numbered, firsts = np.empty(len(tiles), np.int32), np.empty(len(tiles), np.int32)
    lengths = np.empty(len(tiles), np.int32)
    total = runs = last_height = last_width = 0
    for tile in range(len(tiles)):
        _, _, height, width = rectangle(tiles, tile)
        rim_starts[tile] = total
        total += 2 * (height + width)
        if len(wanted) > 0 and not wanted[tile]:
            last_height = 0
            continue
        if height != last_height or width != last_width:
            last_height, last_width = height, width
            shape = group_height(height, width), width
            number = numbers.setdefault((shape[0] << 32) + width, len(shapes))
            if number == len(shapes):
                shapes.append(shape)
            numbered[runs], firsts[runs] = number, tile
            runs += 1
        lengths[index(runs - 1)] = tile + 1 - firsts[index(runs - 1)]

    sizes = np.zeros(len(shapes), np.int64)
    for run in range(runs):
        sizes[numbered[run]] += lengths[run]
    members = [np.empty(size, np.int32) for size in sizes]
    filled = np.zeros(len(shapes), np.int64)
    for run in range(runs):
        first, place, own = firsts[run], index(filled[numbered[run]]), members[numbered[run]]
        for i in range(lengths[run]):
            own[place + i] = first + i
        filled[numbered[run]] += lengths[run]
    return rim_starts, total, [(shapes[i][0], shapes[i][1], members[i]) for i in range(len(shapes))]
