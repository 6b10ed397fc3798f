"""Add each tile's offset to its local solution, in place (Algorithm 2, lines 8 and 9).

For congruent output, local solutions are radians and offsets are cycles. For the report's surface both
are steps. Images are flat, with `stride` pixels to a row.
"""

import numpy as np
from shared.scalars import index, nearest_whole_double
from tiled.tiling import rectangle, shelf_end

from definitions.tiled import LANES
from definitions.units import CYCLE, PHASE_STEP


def shift_rows(phase, stride, top, height, left, right, shifts, congruent):
    """Add ``shifts[x]`` to every pixel of column x in a window."""
    column, width = index(left), right - left
    together = height // 4 if congruent else 0
    for y in range(together):  # memory serves four streams faster than one
        a, b = index((top + 4 * y) * stride + left), index((top + 4 * y + 1) * stride + left)
        c, d = index((top + 4 * y + 2) * stride + left), index((top + 4 * y + 3) * stride + left)
        # omp simd
        for x in range(width):
            shift = shifts[column + x]
            first = phase[a + x] + shift
            second = phase[b + x] + shift
            third = phase[c + x] + shift
            fourth = phase[d + x] + shift
            phase[a + x] = first
            phase[b + x] = second
            phase[c + x] = third
            phase[d + x] = fourth
    for y in range(4 * together, height):
        start = index((top + y) * stride + left)
        if congruent:
            # omp simd
            for x in range(width):
                phase[start + x] += shifts[column + x]
        else:
            # omp simd
            for x in range(width):
                phase[start + x] = (
                    nearest_whole_double(np.float64(phase[start + x]) + shifts[column + x]) * PHASE_STEP
                )


def shift_tiles(phase, stride, tiles, offsets, scale, shifts, congruent):
    first = 0
    while first < len(tiles):
        end = shelf_end(tiles, first)
        top, left, height, _ = rectangle(tiles, first)
        right = left
        for tile in range(first, end):
            shift, width, column = scale * offsets[tile], index(tiles[tile, 3]), index(right)
            for part in range((width + LANES - 1) // LANES):  # the next tile overwrites the overshoot
                # omp simd
                for x in range(LANES):
                    shifts[index(column + part * LANES) + x] = shift
            right += width
        shift_rows(phase, stride, top, height, left, right, shifts, congruent)
        first = end


# pythran export assemble_tiles(float32[:], int, bool, int64[:, 4] order(C), float64[:])
# pythran export assemble_tiles(float64[:], int, bool, int64[:, 4] order(C), float64[:])
def assemble_tiles(phase, stride, congruent, tiles, offsets):
    """Finish whole tiles, with one offset each."""
    if congruent:
        shift_tiles(phase, index(stride), tiles, offsets, CYCLE, np.empty(stride + LANES, phase.dtype), True)
    else:
        shift_tiles(phase, index(stride), tiles, offsets, 1.0, np.empty(stride + LANES, np.float64), False)
