"""The local solve of tiles of any shape, in two halves: the Poisson solver is called between them.

Images are flat, with `stride` pixels to a row. `fits` holds the tiles listed in `members`, end to end.
"""

import numpy as np
from tiled.local import (
    begin_rim,
    divergence,
    find_centres,
    finish_rim,
    integrate_edges,
    is_consistent,
    quantize,
    read_cycles,
    write_congruent,
    write_surface,
)
from tiled.tiling import index, rectangle


# pythran export pose(float32[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], bool[:])
# pythran export pose(float64[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], bool[:])
# pythran export pose(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], bool[:])
def pose(psi, stride, tiles, members, rim_starts, integrate, rims, fits, unsolved):
    """Fill `fits` with right-hand sides or, where `integrate` succeeds, solutions; `unsolved` says which."""
    _, _, height, width = rectangle(tiles, members[0])
    right = np.zeros(height * (width + 1), np.int32)
    down = np.zeros((height + 1) * width, np.int32)
    for slot in range(len(members)):
        top, left, _, _ = rectangle(tiles, members[slot])
        start, at = top * index(stride) + left, slot * height * width
        has_right, has_below = left + width < stride, (top + height) * stride < len(psi)
        read_cycles(psi, start, index(stride), height, width, 1, has_right, has_below, right, down)
        begin_rim(height, width, 1, right, down, rims, rim_starts[members[slot]])
        unsolved[slot] = not (integrate and is_consistent(height, width, 1, right, down))
        if unsolved[slot]:
            divergence(height, width, 1, right, down, fits, at)
        else:
            integrate_edges(height, width, 1, right, down, fits, at)


# pythran export settle(float32[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], float32[:])
# pythran export settle(float64[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], float64[:])
# pythran export settle(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, float32[:], float32[:], float32[:])
def settle(psi, stride, tiles, members, rim_starts, congruent, rims, fits, phase):
    """Quantize the solutions in `fits`, and write them to `phase` and `rims`."""
    _, _, height, width = rectangle(tiles, members[0])
    pitch = index(stride)
    constants, sums = np.empty(width, np.float32), np.empty(width, np.float32)
    for slot in range(len(members)):
        top, left, _, _ = rectangle(tiles, members[slot])
        start, at = top * pitch + left, slot * height * width
        quantize(psi, start, pitch, psi[0], height, width, 1, fits, at, sums)
        if congruent:
            find_centres(height, width, 1, fits, at, constants, sums)
            write_congruent(psi, start, pitch, height, width, 1, fits, at, constants, phase)
        else:
            write_surface(psi, start, pitch, psi[0], height, width, 1, fits, at, constants, phase)
        finish_rim(height, width, 1, fits, at, constants, rims, rim_starts[members[slot]])


# pythran export lay_out(int64[:, 4] order(C), int32[:], int32[:])
def lay_out(tiles, order, rim_starts):
    """Place the rims end to end, and fill `order` with the tiles, one shape after another.

    Returns the total length of the rims, and for each shape its height, width, start and stop in `order`.
    """
    numbers = {}
    shapes = []
    runs = []  # of consecutive tiles of one shape: the shape's number and the first tile
    total = last_height = last_width = 0
    for tile in range(len(tiles)):
        _, _, height, width = rectangle(tiles, tile)
        if height != last_height or width != last_width:
            last_height, last_width = height, width
            number = numbers.setdefault((height << 32) + width, len(shapes))
            if number == len(shapes):
                shapes.append((height, width))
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
