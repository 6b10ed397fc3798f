"""The guide, a box at a time. See reference/_volume/guide.py, and states.py for the layout.

A box is copied into `work` in memory order, with a zero after each row, a row of them after each plane, and
a plane of them on either side. Passes go by the caller's order of axes, so any layout rounds alike.
"""

import numpy as np
from shared.elementary import angle, cosine, larger, nearest_whole, sine, smaller

from definitions.volume import LEVELS, WINDOW

LANES = 8
# Room for the largest box. Complex values take two such rooms in a row.
GUARD = ((WINDOW + 3) * (WINDOW + 4) // LANES + 4) * LANES
SIZE = (WINDOW + 2) * (WINDOW + 3) ** 2 + 2 * GUARD
WEIGHT = GUARD
PHASORS = WEIGHT + SIZE
SLOPES = PHASORS + 2 * SIZE
SPARE = SLOPES + 2 * SIZE
END = SPARE + 2 * SIZE


def load(levels, grades, origin, sides, plane, row, work):
    """Weights, and in SLOPES levels. Whole rows of WINDOW + 2 are copied, each over the excess of the last."""
    depth, height, width = sides
    for z in range(depth):
        for y in range(height):
            source, target = abs(origin + z * plane + y * row), abs((z * (height + 1) + y) * (width + 1))
            # omp simd
            for x in range(min(WINDOW + 2, len(levels) - source)):
                work[WEIGHT + target + x] = np.int32(grades[source + x])
                work[SLOPES + target + x] = np.int32(levels[source + x])
            work[WEIGHT + target + width] = 0
        clear(work, WEIGHT + (z * (height + 1) + height) * (width + 1), WINDOW + 3)


def clear(work, start, length):
    first = abs(start)
    for i in range(length):
        work[first + i] = 0


def sum_squares(work, source, target, steps, length):
    """Over 3×3 voxels, along the first two axes."""
    a, b, c = abs(source - steps[1] - steps[0]), abs(source - steps[1]), abs(source - steps[1] + steps[0])
    d, e, f = abs(source - steps[0]), abs(source), abs(source + steps[0])
    g, h, k = abs(source + steps[1] - steps[0]), abs(source + steps[1]), abs(source + steps[1] + steps[0])
    out = abs(target)
    # omp simd
    for i in range(length):
        sides = (work[a + i] + work[b + i] + work[c + i]) + (work[g + i] + work[h + i] + work[k + i])
        work[out + i] = sides + (work[d + i] + work[e + i] + work[f + i])


def find_slopes(work, source, spare, step, steps, length):
    """Sum the products of neighbouring phasors over 3×3 voxels, into SLOPES. `blend` adds the third axis."""
    before, centre, after, out = abs(source - step), abs(source), abs(source + step), abs(spare)
    # omp simd
    for i in range(length):
        real = work[centre + i]
        imag = work[centre + SIZE + i]
        along = real * (work[after + i] + work[before + i]) + imag * (
            work[after + SIZE + i] + work[before + SIZE + i]
        )
        across = real * (work[after + SIZE + i] - work[before + SIZE + i]) - imag * (
            work[after + i] - work[before + i]
        )
        work[out + i] = along
        work[out + SIZE + i] = across
    sum_squares(work, spare, SLOPES, steps, length)
    sum_squares(work, spare + SIZE, SLOPES + SIZE, steps, length)


def blend(work, source, target, step, third, length):
    before, centre, after, out = abs(source - step), abs(source), abs(source + step), abs(target)
    low, high = abs(SLOPES - third), abs(SLOPES + third)
    # omp simd
    for i in range(length):
        along = work[low + i] + work[SLOPES + i] + work[high + i]
        across = work[low + SIZE + i] + work[SLOPES + SIZE + i] + work[high + SIZE + i]
        size = np.float32(np.sqrt(along * along + across * across + np.float32(1e-6)))
        gain = np.float32(np.float32(0.25) / size)
        real = along * (work[after + i] + work[before + i])
        real += across * (work[after + SIZE + i] - work[before + SIZE + i])
        imag = along * (work[after + SIZE + i] + work[before + SIZE + i])
        imag -= across * (work[after + i] - work[before + i])
        valid = smaller(work[WEIGHT + i], np.float32(1))
        work[out + i] = (np.float32(0.5) * work[centre + i] + gain * real) * valid
        work[out + SIZE + i] = (np.float32(0.5) * work[centre + SIZE + i] + gain * imag) * valid


def smooth(work, steps, length):
    """Leave the guide's levels in SLOPES, and its quality in the room after, which is 0 where invalid."""
    # omp simd
    for i in range(length):
        turns = work[SLOPES + i] * np.float32(1 / LEVELS)
        work[PHASORS + i] = work[WEIGHT + i] * cosine(turns)
        work[PHASORS + SIZE + i] = work[WEIGHT + i] * sine(turns)
    source, target = PHASORS, SPARE
    for step in steps:
        find_slopes(work, source, target, step, steps, length)
        blend(work, source, target, step, steps[2], length)
        source, target = target, source
    # omp simd
    for i in range(length):
        real = work[SPARE + i]
        imag = work[SPARE + SIZE + i]
        size = nearest_whole(np.float32(np.sqrt(real * real + imag * imag)))
        work[SLOPES + i] = nearest_whole(angle(real, imag) * np.float32(LEVELS / (2 * np.pi)))
        work[SLOPES + SIZE + i] = larger(size, smaller(work[WEIGHT + i], np.float32(1)))


def store(work, origin, sides, plane, row, levels, quality):
    depth, height, width = sides
    own_levels, own_quality, results = levels[:], quality[:], work[:]
    for z in range(1, depth - 1):
        for y in range(1, height - 1):
            target = abs(origin + z * plane + y * row + 1)
            source = abs(SLOPES + (z * (height + 1) + y) * (width + 1) + 1)
            for x in range(width - 2):
                size = np.int32(results[source + SIZE + x])
                # An invalid voxel keeps its level, since it may be a void.
                change = (np.int32(results[source + x]) - np.int32(own_levels[target + x])) * np.int32(
                    size != 0
                )
                own_levels[target + x] += change
                own_quality[target + x] = size


# pythran export smooth_boxes((int16[:], uint8[:], int, int), int64[:, :] order(C), int64[:], int16[:], uint8[:])
def smooth_boxes(voxels, boxes, places, smoothed, quality):
    """A box is its first voxel and its three sides, context included. `places` are those of the layout."""
    levels, grades, plane, row = voxels
    work = np.zeros(END, np.float32)
    for box in range(len(boxes)):
        sides = boxes[box, 1], boxes[box, 2], boxes[box, 3]
        strides = np.array([(sides[1] + 1) * (sides[2] + 1), sides[2] + 1, 1])
        used = sides[0] * strides[0]
        load(levels, grades, boxes[box, 0], sides, plane, row, work)
        for room in range(WEIGHT, END, SIZE):
            clear(work, room + used, strides[0] + strides[1] + 2 * LANES)
        smooth(work, np.array([strides[place] for place in places]), (used + LANES - 1) // LANES * LANES)
        store(work, boxes[box, 0], sides, plane, row, smoothed, quality)
