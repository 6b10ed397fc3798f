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


# pythran export lay_out(int64[:, 4] order(C), int32[:], int32[:])
def lay_out(tiles, order, rim_starts):
    """Place the rims end to end, and fill `order` with the tiles, one group after another.

    Returns the total length of the rims, and for each group its height, width, start and stop in `order`.
    """
    numbers = {}
    shapes = []
    runs = []  # of consecutive tiles of one shape: the group's number and the first tile
    total = last_height = last_width = 0
    for tile in range(len(tiles)):
        _, _, height, width = rectangle(tiles, tile)
        if height != last_height or width != last_width:
            last_height, last_width = height, width
            shape = group_height(height, width), width
            number = numbers.setdefault((shape[0] << 32) + width, len(shapes))
            if number == len(shapes):
                shapes.append(shape)
            runs.append((number, tile))
        rim_starts[tile] = total
        total += 2 * (height + width)
    runs.append((0, len(tiles)))

    places = np.zeros(len(shapes) + 1, np.int64)
    for run in range(len(runs) - 1):
        places[runs[run][0] + 1] += runs[run + 1][1] - runs[run][1]
    groups = []
    for number in range(len(shapes)):
        places[number + 1] += places[number]
        groups.append((shapes[number][0], shapes[number][1], places[number], places[number + 1]))
    for run in range(len(runs) - 1):
        first = runs[run][1]
        place = index(places[runs[run][0]])
        for i in range(runs[run + 1][1] - first):
            order[place + i] = first + i
        places[runs[run][0]] += runs[run + 1][1] - first
    return total, groups
