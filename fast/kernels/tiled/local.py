"""The steps of the local solve that come before and after the Poisson solver.

A wrapped difference is a difference of ψ plus whole cycles, and Eq. (1) is linear. So its solution is ψ
plus the least-squares fit to those cycles alone, whose right-hand side is exact in float32.

Each step works on a bundle of `lanes` tiles of one shape, interleaved: pixel (y, x) of a tile is at
``start + y * pitch + x * lanes + lane``. With one lane that is a window on the image itself. Every inner
loop runs along a whole row of the bundle. `fit` is a bundle with no gap between rows, beginning at `at`.
"""

import numpy as np
from shared.wrapping import edge_cycles
from tiled.tiling import (
    cycle_steps,
    in_steps,
    index,
    lesser,
    mean_direction,
    nearest_cycles,
    plus_cycles,
    rim_sides,
    rounded,
    triangle_wave,
)


def wrap_edges(psi, tails, heads, count, cycles, at):
    """The cycles on `count` edges between two runs of pixels."""
    p, q, place = index(tails), index(heads), index(at)
    doubts = np.int32(1)
    if isinstance(psi[0], np.float32):
        # A rounded difference settles the question at half the cost, unless it is float32's own π.
        doubts = np.int32(0)
        # omp simd reduction(|:doubts)
        for i in range(count):
            rise = psi[q + i] - psi[p + i]
            cycles[place + i] = np.int32(rise < -np.float32(np.pi)) - np.int32(rise > np.float32(np.pi))
            doubts |= -np.int32(abs(rise) == np.float32(np.pi))
    if doubts:
        # omp simd
        for i in range(count):
            cycles[place + i] = edge_cycles(psi[p + i], psi[q + i])


def read_cycles(psi, start, pitch, height, width, lanes, has_right, has_below, right, down):
    """The cycles on the edge into each pixel from its left, and from above.

    `right` has one more column and `down` one more row, for the edges that leave the tile; the first
    stays zero. The flags say whether `psi` goes on for a column and a row past the tile.
    """
    row = width * lanes
    for y in range(height):
        here = start + y * pitch
        below = start + min(y + 1, height - 1 + has_below) * pitch
        wrap_edges(
            psi, here, here + lanes, row if has_right else row - lanes, right, y * (row + lanes) + lanes
        )
        wrap_edges(psi, here, below, row, down, (y + 1) * row)


def begin_rim(height, width, lanes, right, down, rims, rim):
    """Move the cycles on the edges that leave the tile to its rim: the local problem has no such edges."""
    row = width * lanes
    _, bottom_side, _, right_side = rim_sides(rim, height * lanes, row)
    for y in range(height):
        edge, place = index(y * (row + lanes) + row), index(right_side + y * lanes)
        # omp simd
        for lane in range(lanes):
            rims[place + lane] = cycle_steps(right[edge + lane])
            right[edge + lane] = 0
    edges, side = index(height * row), index(bottom_side)
    # omp simd
    for i in range(row):
        rims[side + i] = cycle_steps(down[edges + i])
        down[edges + i] = 0


def divergence(height, width, lanes, right, down, fit, at):
    """The right-hand side of the normal equations, in steps."""
    row = width * lanes
    for y in range(height):
        west, east = index(y * (row + lanes)), index(y * (row + lanes) + lanes)
        north, south, line = index(y * row), index((y + 1) * row), index(at + y * row)
        # omp simd
        for i in range(row):
            fit[line + i] = cycle_steps(right[east + i] - right[west + i] + down[south + i] - down[north + i])


def is_consistent(height, width, lanes, right, down):
    """Whether no cell of the bundle has a residue, so that an integral agrees with every edge."""
    row = width * lanes
    for y in range(height - 1):
        north, south = index(y * (row + lanes) + lanes), index((y + 1) * (row + lanes) + lanes)
        west, east = index((y + 1) * row), index((y + 1) * row + lanes)
        charges = np.int32(0)
        for i in range(row - lanes):
            charges |= right[north + i] + down[east + i] - right[south + i] - down[west + i]
        if charges != 0:
            return False
    return True


def integrate_edges(height, width, lanes, right, down, fit, at):
    """Integrate along the first row, then down each column."""
    row = width * lanes
    for lane in range(lanes):
        fit[at + lane] = 0
    for x in range(width - 1):
        west, east, edge = index(at + x * lanes), index(at + (x + 1) * lanes), index((x + 1) * lanes)
        # omp simd
        for lane in range(lanes):
            fit[east + lane] = fit[west + lane] + cycle_steps(right[edge + lane])
    for y in range(height - 1):
        north, south, edges = index(at + y * row), index(at + (y + 1) * row), index((y + 1) * row)
        # omp simd
        for i in range(row):
            fit[south + i] = fit[north + i] + cycle_steps(down[edges + i])


def clear(columns, row):
    for i in range(row):
        columns[i] = 0


def add_up(columns, width, lanes):
    """Leave in the first column the sum of all columns."""
    for x in range(1, width):
        column = index(x * lanes)
        # omp simd
        for lane in range(lanes):
            columns[lane] += columns[column + lane]


def spread(columns, width, lanes):
    """Copy the first column to all."""
    for x in range(1, width):
        column = index(x * lanes)
        # omp simd
        for lane in range(lanes):
            columns[column + lane] = columns[lane]


def quantize(psi, start, pitch, origin, height, width, lanes, fit, at, sums):
    """Turn `fit` into what the quantized, mean-zero solution adds to ψ. `sums` is a row of scratch."""
    row = width * lanes
    clear(sums, row)
    for y in range(height):
        here, line = index(start + y * pitch), index(at + y * row)
        # omp simd
        for i in range(row):
            sums[i] += in_steps(psi[here + i], origin) + fit[line + i]
    add_up(sums, width, lanes)
    spread(sums, width, lanes)
    share = np.float32(1.0 / (height * width))
    for y in range(height):
        here, line = index(start + y * pitch), index(at + y * row)
        # omp simd
        for i in range(row):
            steps = in_steps(psi[here + i], origin)
            fit[line + i] = rounded(steps + fit[line + i] - share * sums[i]) - steps


def find_centres(height, width, lanes, fit, at, constants, sines):
    """Fill the row `constants` with the circular mean of `fit`, within half a cycle of its first pixel."""
    row = width * lanes
    clear(constants, row)
    clear(sines, row)
    for y in range(0, height, 2):  # every other row is sample enough
        line = index(at + y * row)
        # omp simd
        for i in range(row):
            constants[i] += triangle_wave(fit[line + i], 0.0)
            sines[i] += triangle_wave(fit[line + i], 0.25)
    add_up(constants, width, lanes)
    add_up(sines, width, lanes)
    first = index(at)
    # omp simd
    for lane in range(lanes):
        constants[lane] = mean_direction(constants[lane], sines[lane], fit[first + lane])
    spread(constants, width, lanes)


def write_congruent(psi, start, pitch, height, width, lanes, fit, at, constants, phase):
    """Write ψ plus the whole cycles that bring it nearest to the solution less `constants`, in radians."""
    row = width * lanes
    for y in range(height):
        here, line = index(start + y * pitch), index(at + y * row)
        # omp simd
        for i in range(row):
            phase[here + i] = plus_cycles(psi[here + i], nearest_cycles(fit[line + i] - constants[i]))


def write_surface(psi, start, pitch, origin, height, width, lanes, fit, at, constants, phase):
    """Write the solution in steps above its minimum, with which the row `constants` is filled."""
    row = width * lanes
    clear(constants, row)
    for y in range(height):
        here, line = index(start + y * pitch), index(at + y * row)
        # omp simd
        for i in range(row):
            constants[i] = lesser(constants[i], rounded(fit[line + i] + in_steps(psi[here + i], origin)))
    for x in range(1, width):
        column = index(x * lanes)
        # omp simd
        for lane in range(lanes):
            constants[lane] = lesser(constants[lane], constants[column + lane])
    spread(constants, width, lanes)
    for y in range(height):
        here, line = index(start + y * pitch), index(at + y * row)
        # omp simd
        for i in range(row):
            phase[here + i] = rounded(fit[line + i] + in_steps(psi[here + i], origin)) - constants[i]


def finish_rim(height, width, lanes, fit, at, constants, rims, rim):
    """Complete the rim for the solution less `constants`."""
    row = width * lanes
    top_side, bottom_side, left_side, right_side = rim_sides(rim, height * lanes, row)
    top, bottom, first, last = index(top_side), index(bottom_side), index(at), index(at + (height - 1) * row)
    # omp simd
    for i in range(row):
        rims[top + i] = fit[first + i] - constants[i]
        rims[bottom + i] += fit[last + i] - constants[i]
    for y in range(height):
        left, right = index(left_side + y * lanes), index(right_side + y * lanes)
        west, east = index(at + y * row), index(at + (y + 1) * row - lanes)
        # omp simd
        for lane in range(lanes):
            rims[left + lane] = fit[west + lane] - constants[lane]
            rims[right + lane] += fit[east + lane] - constants[lane]
