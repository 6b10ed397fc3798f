"""The whole local solve of 8 × 8 and 16 × 16 tiles, eight at a time, one in each SIMD lane.

A frame is a bundle (see `local`) with one more row and column, which hold the neighbouring pixels.
Images are flat, with `stride` pixels to a row.
"""

import numpy as np
from generated.interleaved_8 import gains_8, solve_8
from generated.interleaved_16 import gains_16, solve_16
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
from tiled.tiling import index

LANES = 8


def transpose(source, source_start, target, target_start):
    """An 8 × 8 block. The compiler turns the strided stores into shuffles."""
    here, there = index(source_start), index(target_start)
    # omp simd
    for lane in range(LANES):
        for row in range(8):
            target[there + 8 * lane + row] = source[here + 8 * row + lane]


def copy_eight(source, source_start, target, target_start):
    here, there = index(source_start), index(target_start)
    # omp simd
    for i in range(8):
        target[there + i] = source[here + i]


def gather(psi, stride, corners, side, blocks, frame):
    """Copy the tiles at `corners` into a frame. Past the image's border any value will do for a neighbour.

    All rows are fetched into `blocks` before any is transposed, so that the waits for memory overlap.
    """
    pitch = (side + 1) * LANES
    for y in range(side + 1):
        for lane in range(len(corners)):
            start = min(corners[lane] + y * stride, len(psi) - side)
            for x in range(0, side, 8):
                copy_eight(psi, start + x, blocks, y * pitch + x * LANES + 8 * lane)
            frame[index(y * pitch + side * LANES + lane)] = psi[index(min(start + side, len(psi) - 1))]
    for y in range(side + 1):
        for x in range(0, side, 8):
            transpose(blocks, y * pitch + x * LANES, frame, y * pitch + x * LANES)


def scatter(bundle, pitch, rows, length, blocks, target, starts, stride):
    """Copy `rows` rows of `length` entries from each lane to its own place in `target`."""
    for y in range(rows):
        for x in range(0, length, 8):
            transpose(bundle, y * pitch + x * LANES, blocks, 0)
            for lane in range(len(starts)):
                copy_eight(blocks, 8 * lane, target, starts[lane] + y * stride + x)


def solve_bundles(
    side, poisson, gains, psi, stride, tiles, members, rim_starts, integrate, congruent, rims, phase
):
    pitch = (side + 1) * LANES
    frame = np.empty((side + 1) * pitch, psi.dtype)
    result = np.empty(side * pitch, phase.dtype)
    blocks = np.empty((side + 1) * pitch, psi.dtype)
    result_block = np.empty(8 * LANES, phase.dtype)
    rim_block = np.empty(8 * LANES, np.float32)
    right = np.zeros(side * pitch, np.int32)
    down = np.zeros(side * pitch, np.int32)
    fit = np.empty(side * side * LANES, np.float32)
    rim = np.empty(4 * side * LANES, np.float32)
    constants = np.empty(side * LANES, np.float32)
    sums = np.empty(side * LANES, np.float32)
    corners = np.empty(LANES, np.int64)
    starts = np.empty(LANES, np.int64)
    for first in range(0, len(members), LANES):
        for lane in range(len(corners)):
            tile = index(members[min(first + lane, len(members) - 1)])  # spare lanes repeat the last tile
            corners[lane] = tiles[tile, 0] * stride + tiles[tile, 1]
            starts[lane] = rim_starts[tile]
        gather(psi, stride, corners, side, blocks, frame)
        read_cycles(frame, 0, pitch, side, side, LANES, True, True, right, down)
        begin_rim(side, side, LANES, right, down, rim, 0)
        if integrate and is_consistent(side, side, LANES, right, down):
            integrate_edges(side, side, LANES, right, down, fit, 0)
        else:
            divergence(side, side, LANES, right, down, fit, 0)
            poisson(fit, gains)
        quantize(frame, 0, pitch, psi[0], side, side, LANES, fit, 0, sums)
        if congruent:
            find_centres(side, side, LANES, fit, 0, constants, sums)
            write_congruent(frame, 0, pitch, side, side, LANES, fit, 0, constants, result)
        else:
            write_surface(frame, 0, pitch, psi[0], side, side, LANES, fit, 0, constants, result)
        finish_rim(side, side, LANES, fit, 0, constants, rim, 0)
        scatter(result, pitch, side, side, result_block, phase, corners, stride)
        scatter(rim, 0, 1, 4 * side, rim_block, rims, starts, 0)


# pythran export solve_interleaved(float32[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, bool, float32[:], float32[:])
# pythran export solve_interleaved(float64[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, bool, float32[:], float64[:])
# pythran export solve_interleaved(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, bool, float32[:], float32[:])
def solve_interleaved(psi, stride, tiles, members, rim_starts, integrate, congruent, rims, phase):
    """Solve the tiles listed in `members`, all of one side, into `phase` and `rims`."""
    if tiles[members[0], 2] == 8:
        solve_bundles(
            8, solve_8, gains_8(), psi, stride, tiles, members, rim_starts, integrate, congruent, rims, phase
        )
    else:
        solve_bundles(
            16,
            solve_16,
            gains_16(),
            psi,
            stride,
            tiles,
            members,
            rim_starts,
            integrate,
            congruent,
            rims,
            phase,
        )
