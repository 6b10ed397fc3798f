"""The guide, a window at a time. See reference/_volume/guide.py, and states.py for the layout.

A window is copied out in the caller's order of axes, so its arithmetic is the same for any memory order.
`work` holds several windows end to end. Each row and plane is followed by a line of zeros, and each window
by a plane of them.
"""

import numpy as np
from shared.elementary import angle, cosine, larger, nearest_whole, sine, smaller

from definitions.volume import LEVELS, NOISY, WINDOW

SIDE = WINDOW + 2
ROW = SIDE + 1
PLANE = ROW * ROW
LENGTH = SIDE * PLANE
SIZE = LENGTH + 2 * PLANE + 6  # a multiple of eight
# Complex values take two windows in a row.
WEIGHT = PLANE + 7
TURNS = WEIGHT + SIZE
PHASORS = TURNS + SIZE
SLOPES = PHASORS + 2 * SIZE
SPARE = SLOPES + 2 * SIZE
END = SPARE + 2 * SIZE


def load(levels, grades, origin, sides, strides, work):
    """Copy the window whose first voxel is `origin`."""
    if sides[0] + sides[1] + sides[2] < 3 * SIDE:
        work[WEIGHT : WEIGHT + LENGTH] = 0
    step, width = abs(strides[2]), sides[2]
    for z in range(sides[0]):
        for y in range(sides[1]):
            source, target = abs(origin + z * strides[0] + y * strides[1]), abs(z * PLANE + y * ROW)
            for x in range(width):
                work[WEIGHT + target + x] = grades[np.uint64(source + x * step)]
                work[TURNS + target + x] = np.float32(levels[np.uint64(source + x * step)]) * np.float32(
                    1 / LEVELS
                )


def is_rough(work, step):
    before, after = abs(WEIGHT - step), abs(WEIGHT + step)
    excess = np.float32(0)
    # omp simd reduction(+:excess)
    for i in range(LENGTH):
        bend = (work[before + SIZE + i] - work[TURNS + i]) + (work[after + SIZE + i] - work[TURNS + i])
        weight = smaller(work[WEIGHT + i], smaller(work[before + i], work[after + i]))
        excess += weight * (abs(bend - nearest_whole(bend)) - np.float32(NOISY))
    return excess >= 0


def sum_three(work, source, target, step):
    before, centre, after, out = abs(source - step), abs(source), abs(source + step), abs(target)
    # omp simd
    for i in range(LENGTH):
        work[out + i] = work[before + i] + work[centre + i] + work[after + i]
        work[out + SIZE + i] = work[before + SIZE + i] + work[centre + SIZE + i] + work[after + SIZE + i]


def find_slopes(work, source, spare, step):
    """Sum the products of neighbouring phasors over 3×3×3 voxels, into SLOPES."""
    before, centre, after, out = abs(source - step), abs(source), abs(source + step), abs(spare)
    # omp simd
    for i in range(LENGTH):
        real = work[centre + i]
        imag = work[centre + SIZE + i]
        work[out + i] = real * (work[after + i] + work[before + i]) + imag * (
            work[after + SIZE + i] + work[before + SIZE + i]
        )
        work[out + SIZE + i] = real * (work[after + SIZE + i] - work[before + SIZE + i]) - imag * (
            work[after + i] - work[before + i]
        )
    sum_three(work, spare, SLOPES, PLANE)
    sum_three(work, SLOPES, spare, ROW)
    sum_three(work, spare, SLOPES, 1)


def blend(work, source, target, step):
    before, centre, after, out = abs(source - step), abs(source), abs(source + step), abs(target)
    # omp simd
    for i in range(LENGTH):
        along = work[SLOPES + i]
        across = work[SLOPES + SIZE + i]
        length = np.float32(np.sqrt(along * along + across * across + np.float32(1e-6)))
        gain = np.float32(np.float32(0.25) / length)
        real = along * (work[after + i] + work[before + i])
        real += across * (work[after + SIZE + i] - work[before + SIZE + i])
        imag = along * (work[after + SIZE + i] + work[before + SIZE + i])
        imag -= across * (work[after + i] - work[before + i])
        valid = smaller(work[WEIGHT + i], np.float32(1))
        work[out + i] = (np.float32(0.5) * work[centre + i] + gain * real) * valid
        work[out + SIZE + i] = (np.float32(0.5) * work[centre + SIZE + i] + gain * imag) * valid


def smooth(work):
    """Leave the guide's levels in SLOPES, and its quality in the window after."""
    # omp simd
    for i in range(LENGTH):
        work[PHASORS + i] = work[WEIGHT + i] * cosine(work[TURNS + i])
        work[PHASORS + SIZE + i] = work[WEIGHT + i] * sine(work[TURNS + i])
    source, target, step = PHASORS, SPARE, PLANE
    while step > 0:
        find_slopes(work, source, target, step)
        blend(work, source, target, step)
        source, target, step = target, source, step // ROW
    # omp simd
    for i in range(PLANE, LENGTH - PLANE):
        real = work[SPARE + i]
        imag = work[SPARE + SIZE + i]
        length = nearest_whole(np.float32(np.sqrt(real * real + imag * imag)))
        work[SLOPES + i] = nearest_whole(angle(real, imag) * np.float32(LEVELS / (2 * np.pi)))
        work[SLOPES + SIZE + i] = larger(length, smaller(work[WEIGHT + i], np.float32(1)))


def store(work, origin, sides, strides, levels, quality):
    step, width = abs(strides[2]), sides[2] - 2
    for z in range(1, sides[0] - 1):
        for y in range(1, sides[1] - 1):
            target = abs(origin + z * strides[0] + y * strides[1] + step)
            source = abs(SLOPES + z * PLANE + y * ROW + 1)
            for x in range(width):
                levels[np.uint64(target + x * step)] = np.int32(work[source + x])
                quality[np.uint64(target + x * step)] = np.int32(work[source + SIZE + x])


# pythran export mark_windows(int64[:], bool[:], int, int, bool[:, :, :] order(C))
def mark_windows(bounds, wanted, height, width, marked):
    """Mark the windows, in memory order, that hold a voxel of a wanted run."""
    for run in range(len(wanted)):
        if wanted[run]:
            row = bounds[run] // width
            z, y, x = row // height - 2, row % height, bounds[run] - row * width
            for column in range(x // WINDOW, (x + bounds[run + 1] - bounds[run] - 1) // WINDOW + 1):
                marked[z // WINDOW, y // WINDOW, column] = True


# pythran export smooth_windows(int16[:], uint8[:], int64[:], int64[:, :] order(C), (int, int, int), int16[:], uint8[:])
def smooth_windows(levels, grades, origins, sides, strides, smoothed, quality):
    """Replace the noisy ones among these windows, whose origins and sides include their context."""
    work = np.zeros(END, np.float32)
    for window in range(len(origins)):
        own = (sides[window, 0], sides[window, 1], sides[window, 2])
        load(levels, grades, origins[window], own, strides, work)
        if is_rough(work, 1) and is_rough(work, ROW) and is_rough(work, PLANE):
            smooth(work)
            store(work, origins[window], own, strides, smoothed, quality)
