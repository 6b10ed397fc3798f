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


# pythran export lay_out(int64[:, 4] order(C), bool[:], int32[:], int32[:])
def lay_out(tiles, wanted, order, rim_starts):
    """Place the rims end to end, and fill `order` with the wanted tiles, one group after another.

    Returns the total length of the rims, and for each group its height, width, start and stop in `order`.
    """
    numbers = {}
    shapes = []
    # Of each run of consecutive tiles of one shape: its group's number, its first tile and its length.
    numbered = []
    firsts = []
    lengths = []
    total = last_height = last_width = 0
    for tile in range(len(tiles)):
        _, _, height, width = rectangle(tiles, tile)
        rim_starts[tile] = total
        total += 2 * (height + width)
        if not wanted[tile]:
            last_height = 0
            continue
        if height != last_height or width != last_width:
            last_height, last_width = height, width
            shape = group_height(height, width), width
            number = numbers.setdefault((shape[0] << 32) + width, len(shapes))
            if number == len(shapes):
                shapes.append(shape)
            numbered.append(number)
            firsts.append(tile)
            lengths.append(0)
        lengths[-1] += 1

    places = np.zeros(len(shapes) + 1, np.int64)
    for run in range(len(firsts)):
        places[numbered[run] + 1] += lengths[run]
    groups = []
    for number in range(len(shapes)):
        places[number + 1] += places[number]
        groups.append((shapes[number][0], shapes[number][1], places[number], places[number + 1]))
    for run in range(len(firsts)):
        first = firsts[run]
        place = index(places[numbered[run]])
        for i in range(lengths[run]):
            order[place + i] = first + i
        places[numbered[run]] += lengths[run]
    return total, groups
