"""The Poisson solve for tiles whose sides are powers of two from 8 to 1024.

It takes three passes. Down: the DCT of the columns. Across: the DCT of the rows, the product with the
gains, and the inverse. Up: the inverse DCT of the columns. strips.py describes the layouts between them.
"""

# translate: as written

import numpy as np
from tiled.long_passes import long_across, long_down, long_up
from tiled.refinement import add_correction, fill_residual, lost_digits, measure
from tiled.short_passes import short_across, short_down, short_up

LONGEST_SHORT_SIDE = 32


def solve_group(rhs, solution, start, tiles, height, width, gains, vertical, horizontal, rows, columns):
    if height <= LONGEST_SHORT_SIDE:
        short_down(rhs, start, rows, tiles, height, width)
    else:
        long_down(vertical[0], rhs, start, columns, rows, tiles, height, width)

    if width <= LONGEST_SHORT_SIDE:
        short_across(rows, gains, columns, tiles, height, width)
    else:
        long_across(horizontal[0], horizontal[1], rows, gains, columns, tiles, height, width)

    if height <= LONGEST_SHORT_SIDE:
        short_up(columns, solution, start, tiles, height, width)
    else:
        long_up(vertical[1], columns, solution, start, tiles, height, width)


# pythran export solve(float32[:], float32[:], int, int, int, float32[:],
#     ((uint16[:], uint16[:, :] order(C), float32[:, :] order(C)), (uint16[:], uint16[:, :] order(C), float32[:, :] order(C))),
#     ((uint16[:], uint16[:, :] order(C), float32[:, :] order(C)), (uint16[:], uint16[:, :] order(C), float32[:, :] order(C))),
#     float32[:], float32[:], float32[:], float)
def solve(
    rhs, solution, group, height, width, gains, vertical, horizontal, rows, columns, residual, sensitivity
):
    """Fill `solution` from `rhs`, both flattened from (tiles, height, width), `group` tiles at a time.

    `gains` is one tile in row strips, without gaps. `vertical` and `horizontal` are (forward, inverse)
    programs, which short sides do not use. `rows` and `columns` are work space for a group, and `residual`
    for a tile.
    Unless `sensitivity` is zero, a tile that has lost digits gets one step of iterative refinement.
    """
    pixels = height * width
    # The first pass gathers the mean into one row, and its rounding errors with it.
    mean_sensitivity = np.float32(sensitivity * (height / 2) / pixels)
    sums = np.empty(16 * group, np.float32)
    for start in range(0, len(rhs), group * pixels):
        tiles = min(group, (len(rhs) - start) // pixels)
        solve_group(rhs, solution, start, tiles, height, width, gains, vertical, horizontal, rows, columns)
        if not sensitivity:
            continue
        measure(rhs, solution, start, tiles, pixels, np.float32(sensitivity), sums)
        for tile in range(tiles):
            if lost_digits(sums, tile, mean_sensitivity):
                at = start + tile * pixels
                fill_residual(rhs, solution, at, height, width, residual)
                solve_group(
                    residual, residual, 0, 1, height, width, gains, vertical, horizontal, rows, columns
                )
                add_correction(solution, at, residual)
