"""The local solve of a tile with invalid pixels, which falls into 4-connected pieces.

Such a tile is at most 8 × 8. It is copied to a frame, where pixel (y, x) is cell FIRST + y * PITCH + x and
the cells around it are outside. A pixel's label is the number of its piece within its tile, from 1.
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
    rectangle,
    rim_sides,
    rounded,
    triangle_wave,
)

PITCH = 9
FIRST = 16
END = FIRST + 8 * PITCH
CELLS = END + 16

# The rows of `work`, each of CELLS float32 numbers. Phase is in steps.
INSIDE = 0  # 1 at valid pixels of the tile, else 0
RIGHT = 1 * CELLS  # what wrapping adds on the edge to the right
DOWN = 2 * CELLS
PSI = 3 * CELLS
FIT = 4 * CELLS  # what the solution adds to ψ
RESIDUAL = 5 * CELLS
DIRECTION = 6 * CELLS
CURVATURE = 7 * CELLS
LEVEL = 8 * CELLS  # the mean of a piece's solution, then the quantized solution
COSINE = 9 * CELLS
SINE = 10 * CELLS
WORK_SIZE = 11 * CELLS

TOLERANCE = 1e-4  # squared norm of the residual, in steps², at which the error is well under a step
MAX_ITERATIONS = 128  # twice the number of unknowns


def load(psi, labels, stride, corner, height, width, frame, work):
    """Copy a tile, with the column and row after it, and wrap its edges."""
    for cell in range(len(frame)):
        work[INSIDE + cell] = 0
        work[FIT + cell] = 0
    for y in range(height + 1):
        start = index(corner + y * stride)
        for x in range(min(width + 1, len(psi) - start)):
            frame[FIRST + y * PITCH + x] = psi[start + x]
    for y in range(height):
        start = index(corner + y * stride)
        for x in range(width):
            work[INSIDE + FIRST + y * PITCH + x] = labels[start + x]
    origin = psi[0]
    # omp simd
    for cell in range(FIRST, END):
        work[RIGHT + cell] = cycle_steps(edge_cycles(frame[cell], frame[cell + 1]))
        work[DOWN + cell] = cycle_steps(edge_cycles(frame[cell], frame[cell + PITCH]))
        work[PSI + cell] = in_steps(frame[cell], origin)


def reach(cell, value, label, work, owners, queue, queued):
    """Add a neighbouring cell to a piece, unless it is outside or taken. Returns the queue's new length."""
    if owners[cell] >= 0:
        return queued
    owners[cell] = label
    work[FIT + cell] = value
    queue[index(queued)] = cell
    return queued + 1


def integrate_pieces(work, owners, queue, starts):
    """Flood each piece from its first pixel, integrating on the way. Returns the number of pieces.

    The cells of the piece labelled p are left in ``queue[starts[p - 1]:starts[p]]``.
    """
    for cell in range(len(owners)):
        owners[cell] = -np.int32(work[INSIDE + cell])
    count = queued = done = 0
    for seed in range(FIRST, END + 1):
        if owners[seed] < 0:
            count += 1
            queued = reach(seed, np.float32(0), count, work, owners, queue, queued)
            while done < queued:
                cell = index(queue[index(done)])
                before, above, here = index(cell - 1), index(cell - PITCH), work[FIT + cell]
                queued = reach(cell + 1, here + work[RIGHT + cell], count, work, owners, queue, queued)
                queued = reach(cell + PITCH, here + work[DOWN + cell], count, work, owners, queue, queued)
                queued = reach(before, here - work[RIGHT + before], count, work, owners, queue, queued)
                queued = reach(above, here - work[DOWN + above], count, work, owners, queue, queued)
                done += 1
            starts[count] = queued
    return count


def laplacian(work, source):
    """Fill CURVATURE with the Laplacian of another row, over the edges between valid pixels."""
    row = index(source)
    # omp simd
    for cell in range(FIRST, END):
        work[CURVATURE + cell] = work[INSIDE + cell] * (
            work[INSIDE + cell + 1] * (work[row + cell + 1] - work[row + cell])
            + work[INSIDE + cell - 1] * (work[row + cell - 1] - work[row + cell])
            + work[INSIDE + cell + PITCH] * (work[row + cell + PITCH] - work[row + cell])
            + work[INSIDE + cell - PITCH] * (work[row + cell - PITCH] - work[row + cell])
        )


def find_residual(work):
    """What FIT leaves of the normal equations; it is also the first direction of search."""
    laplacian(work, FIT)
    # omp simd
    for cell in range(FIRST, END):
        divergence = work[INSIDE + cell] * (
            work[INSIDE + cell + 1] * work[RIGHT + cell]
            - work[INSIDE + cell - 1] * work[RIGHT + cell - 1]
            + work[INSIDE + cell + PITCH] * work[DOWN + cell]
            - work[INSIDE + cell - PITCH] * work[DOWN + cell - PITCH]
        )
        work[RESIDUAL + cell] = work[CURVATURE + cell] - divergence
        work[DIRECTION + cell] = work[RESIDUAL + cell]


def dot(work, first, second):
    row_a, row_b = index(first), index(second)
    total = np.float32(0)
    # omp simd reduction(+:total)
    for cell in range(FIRST, END):
        total += work[row_a + cell] * work[row_b + cell]
    return total


def refine(work):
    """Conjugate gradients on Eq. (1), all pieces at once. An integral that fits every edge takes no step."""
    find_residual(work)
    norm = dot(work, RESIDUAL, RESIDUAL)
    iterations = 0
    while norm > TOLERANCE and iterations < MAX_ITERATIONS:
        iterations += 1
        laplacian(work, DIRECTION)
        energy = -dot(work, DIRECTION, CURVATURE)
        if not energy > 0:
            break
        pace = np.float32(norm / energy)
        # omp simd
        for cell in range(FIRST, END):
            work[FIT + cell] += pace * work[DIRECTION + cell]
            work[RESIDUAL + cell] += pace * work[CURVATURE + cell]
        previous, norm = norm, dot(work, RESIDUAL, RESIDUAL)
        memory = np.float32(norm / previous)
        # omp simd
        for cell in range(FIRST, END):
            work[DIRECTION + cell] = work[RESIDUAL + cell] + memory * work[DIRECTION + cell]


def quantize(work, queue, starts, count):
    """Round each piece's solution about its mean, and leave in FIT what it then adds to ψ."""
    for piece in range(count):
        start, stop = index(starts[piece]), index(starts[piece + 1])
        total = np.float32(0)
        for i in range(start, stop):
            total += work[PSI + index(queue[i])] + work[FIT + index(queue[i])]
        mean = np.float32(total / (stop - start))
        for i in range(start, stop):
            work[LEVEL + index(queue[i])] = mean
    # omp simd
    for cell in range(FIRST, END):
        level = rounded(work[PSI + cell] + work[FIT + cell] - work[LEVEL + cell]) * work[INSIDE + cell]
        excess = level - work[PSI + cell]
        work[LEVEL + cell] = level
        work[FIT + cell] = excess
        work[COSINE + cell] = triangle_wave(excess, 0.0)
        work[SINE + cell] = triangle_wave(excess, 0.25)


def remove_constant(work, queue, start, stop, congruent):
    """Take from one piece the constant that `local` takes from a whole tile."""
    cosines = sines = lowest = np.float32(0)
    for i in range(start, stop):
        cell = index(queue[i])
        lowest = lesser(work[LEVEL + cell], lowest)
        cosines += work[COSINE + cell]
        sines += work[SINE + cell]
    constant = mean_direction(cosines, sines, work[FIT + index(queue[start])]) if congruent else lowest
    for i in range(start, stop):
        work[FIT + index(queue[i])] -= constant


def store(frame, work, owners, stride, corner, height, width, congruent, labels, phase):
    for y in range(height):
        start, line = index(corner + y * stride), FIRST + y * PITCH
        for x in range(width):
            cell, pixel = line + x, start + x
            labels[pixel] = owners[cell]
            if congruent:
                phase[pixel] = plus_cycles(frame[cell], nearest_cycles(work[FIT + cell]))
            else:
                phase[pixel] = rounded(work[FIT + cell] + work[PSI + cell])


def store_rim(work, height, width, rims, rim):
    top_side, bottom_side, left_side, right_side = rim_sides(rim, height, width)
    for x in range(width):
        last = FIRST + index(height - 1) * PITCH + x
        rims[top_side + x] = work[FIT + FIRST + x]
        rims[bottom_side + x] = work[FIT + last] + work[DOWN + last]
    for y in range(height):
        last = FIRST + y * PITCH + index(width - 1)
        rims[left_side + y] = work[FIT + FIRST + y * PITCH]
        rims[right_side + y] = work[FIT + last] + work[RIGHT + last]


# pythran export solve_pieces(float32[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, uint8[:], int32[:], float32[:], float32[:])
# pythran export solve_pieces(float64[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, uint8[:], int32[:], float32[:], float64[:])
# pythran export solve_pieces(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], bool, uint8[:], int32[:], float32[:], float32[:])
def solve_pieces(psi, stride, tiles, members, rim_starts, congruent, labels, counts, rims, phase):
    """Solve the tiles listed in `members` into `phase` and `rims`, and count their pieces.

    `labels` comes in as 1 at valid pixels and 0 elsewhere.
    """
    frame = np.zeros(CELLS, psi.dtype)
    work = np.zeros(WORK_SIZE, np.float32)
    owners = np.zeros(CELLS, np.int32)
    queue = np.zeros(CELLS, np.int32)
    starts = np.zeros(CELLS, np.int32)
    for tile in members:
        top, left, height, width = rectangle(tiles, tile)
        corner = top * stride + left
        load(psi, labels, stride, corner, height, width, frame, work)
        counts[tile] = integrate_pieces(work, owners, queue, starts)
        refine(work)
        quantize(work, queue, starts, counts[tile])
        for piece in range(counts[tile]):
            remove_constant(work, queue, index(starts[piece]), index(starts[piece + 1]), congruent)
        store(frame, work, owners, stride, corner, height, width, congruent, labels, phase)
        store_rim(work, height, width, rims, rim_starts[tile])


# pythran export count_valid(uint8[:], int, int64[:, 4] order(C), int64[:])
def count_valid(labels, stride, tiles, counts):
    """Fill `counts` with the number of valid pixels in each tile."""
    for tile in range(len(tiles)):
        top, left, height, width = rectangle(tiles, tile)
        count = 0
        for y in range(height):
            start = index((top + y) * stride + left)
            for x in range(width):
                count += labels[start + x]
        counts[tile] = count
