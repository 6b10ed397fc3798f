"""What a cycle costs on each edge, a square at a time. reference/_repair/pricing.py explains the model.

`terms` is (guide, evidence, valid, weights, width, bridge, pricing, planes, prices, cleared). The images are
flat, and the three after `guide` may be empty. `planes` and `prices` are scratch, and clearing.py explains the
last. cells.py says how prices are stored.
"""

import numpy as np
from repair.cells import LEFT, TOP, unsigned
from repair.window import copy_validity, copy_window
from shared.elementary import (
    ONE,
    PI,
    ZERO,
    angle,
    as_turns,
    decay,
    larger,
    nearest_whole,
    quartic,
    smaller,
)

from definitions.repair import COST_SCALE, HIGHEST_COST, LEAST_WEIGHT, SQUARE, STILL

# A window has 2 pixels above and left of the square, and at least 3 below and right.
STRIDE = SQUARE + 8
ROWS = SQUARE + 5
CORNER = 2 * STRIDE + 2
PLANE = (ROWS + 1) * STRIDE

TURNS = 0 * PLANE
LIVE = 1 * PLANE
TRUST = 2 * PLANE
REAL = 3 * PLANE
IMAG = 4 * PLANE
STEPS = 5 * PLANE  # for each axis, three planes: real, imaginary, and 1 if live
COLUMNS = 11 * PLANE
EVIDENCE = COLUMNS  # until `stillness` has read it
# These hold the square alone, SQUARE entries a row.
AREA = SQUARE * SQUARE
MEAN = 12 * PLANE  # three planes, like the steps
EDGE_TRUST = MEAN + 3 * AREA
ODDNESS = EDGE_TRUST + AREA
FACTOR = ODDNESS + AREA
DIFFERENCE = FACTOR + AREA
ENDS = DIFFERENCE + AREA
SCRATCH = ENDS + AREA


def load_window(terms, top, left):
    guide, evidence, valid, weights, width, bridge, pricing, planes, _prices, _cleared = terms
    height = len(guide) // width
    copy_window(guide, width, top - 2, left - 2, ROWS, STRIDE, planes, TURNS)
    copy_validity(valid, width, height, top - 2, left - 2, ROWS, STRIDE, planes, LIVE)
    copy_window(evidence, width, top - 2, left - 2, ROWS, STRIDE, planes, TRUST)
    copy_window(weights, width, top, left, SQUARE + 1, STRIDE, planes, REAL + CORNER)
    of_bridge, gain = np.float32(pricing[3]), np.float32(1 / pricing[4])
    least = np.float32(LEAST_WEIGHT if len(weights) > 0 else 0.0)
    # omp simd
    for i in range(CORNER, CORNER + (SQUARE + 1) * STRIDE):
        weight = planes[REAL + i] + least
        planes[EVIDENCE + i] = smaller(planes[TRUST + i] * gain, ONE)
        planes[TRUST + i] *= weight if planes[LIVE + i] > ZERO else of_bridge
    if bridge:
        copy_validity(np.empty(0, np.uint8), width, height, top - 2, left - 2, ROWS, STRIDE, planes, LIVE)
    # omp simd
    for i in range(ROWS * STRIDE):
        turns = as_turns(planes[TURNS + i])
        planes[TURNS + i] = turns
        planes[LIVE + i] = planes[LIVE + i] if planes[TRUST + i] > ZERO else ZERO
        # By the half angle, which is good to 1e-6: sharpness magnifies any error in a kink.
        sine: np.float32 = turns * quartic(
            turns * turns, 3.1415926, -5.1677101, 2.5500775, -0.59829109, 0.077657225
        )
        cosine: np.float32 = quartic(turns * turns, 0.99999995, -4.9347928, 4.0584113, -1.3318759, 0.2196881)
        planes[REAL + i] = (cosine * cosine - sine * sine) * planes[LIVE + i]
        planes[IMAG + i] = (sine + sine) * cosine * planes[LIVE + i]
    # omp simd
    for i in range((ROWS - 1) * STRIDE):
        a = planes[REAL + i]
        b = planes[IMAG + i]
        live = planes[LIVE + i]
        planes[STEPS + i] = planes[REAL + i + 1] * a + planes[IMAG + i + 1] * b
        planes[STEPS + PLANE + i] = planes[IMAG + i + 1] * a - planes[REAL + i + 1] * b
        planes[STEPS + 2 * PLANE + i] = planes[LIVE + i + 1] * live
        planes[STEPS + 3 * PLANE + i] = planes[REAL + i + STRIDE] * a + planes[IMAG + i + STRIDE] * b
        planes[STEPS + 4 * PLANE + i] = planes[IMAG + i + STRIDE] * a - planes[REAL + i + STRIDE] * b
        planes[STEPS + 5 * PLANE + i] = planes[LIVE + i + STRIDE] * live


def stillness(planes):
    """The share of the square's cells that are still, by evidence."""
    cells, still = ZERO, ZERO
    # omp simd reduction(+:cells, still)
    for k in range(SQUARE * STRIDE):
        i = STEPS + CORNER + k
        whole = planes[i + 2 * PLANE] * planes[i + 2 * PLANE + STRIDE] * planes[SCRATCH + k]
        twist = (planes[i] * planes[i + STRIDE] + planes[i + PLANE] * planes[i + PLANE + STRIDE]) * whole
        evidence = planes[EVIDENCE + CORNER + k]
        cells += whole
        still += evidence if twist > np.float32(STILL) else ZERO
    return still / max(float(cells), 1.0)


def sum_windows(planes, source, target):
    """Over the 5×5 window around each pixel of the square."""
    first, out = abs(source), abs(target)
    # omp simd
    for i in range(SQUARE * STRIDE):
        k = first + i
        pair = planes[k] + planes[k + STRIDE]
        planes[COLUMNS + i] = (
            pair + (planes[k + 2 * STRIDE] + planes[k + 3 * STRIDE]) + planes[k + 4 * STRIDE]
        )
    for y in range(SQUARE):
        # omp simd
        for x in range(SQUARE):
            k = COLUMNS + STRIDE * y + x
            planes[out + SQUARE * y + x] = (
                (planes[k] + planes[k + 1]) + (planes[k + 2] + planes[k + 3]) + planes[k + 4]
            )


def kink(planes, step, other):
    real: np.float32 = planes[step] - planes[other]
    imag: np.float32 = planes[step + PLANE] - planes[other + PLANE]
    return real * real + imag * imag


def weigh_edges(planes, axis, model, sharpness):
    """Fill the planes from MEAN to ENDS, but for the deviation's part in the oddness."""
    flatness, abreast = np.float32(model[0]), np.float32(model[2] / 9)
    incoherence, constant = np.float32(model[3]), np.float32(model[5])
    steps = STEPS + 3 * PLANE * axis
    along = STRIDE if axis else 1
    beside = 1 if axis else STRIDE
    for part in range(3):
        sum_windows(planes, steps + part * PLANE, MEAN + part * AREA)
    for y in range(SQUARE):
        row = abs(CORNER + STRIDE * y)
        onward = abs(row + along)
        before = abs(steps + row - beside)
        middle = abs(steps + row)
        after = abs(steps + row + beside)
        behind = abs(steps + row - along)
        ahead = abs(steps + row + along)
        # omp simd
        for x in range(SQUARE):
            i = SQUARE * y + x
            p = before + x
            q = middle + x
            s = after + x
            scale: np.float32 = ONE / larger(planes[MEAN + 2 * AREA + i], np.float32(25 / 3))
            real = planes[MEAN + i] * scale
            imag = planes[MEAN + AREA + i] * scale
            live = planes[p + 2 * PLANE] + planes[q + 2 * PLANE] + planes[s + 2 * PLANE]
            a = planes[p] + planes[q] + planes[s] - live * real
            b = planes[p + PLANE] + planes[q + PLANE] + planes[s + PLANE] - live * imag
            planes[MEAN + i] = real + flatness
            planes[MEAN + AREA + i] = imag
            planes[ODDNESS + i] = (
                abreast * (a * a + b * b) + incoherence * (ONE - real * real - imag * imag) + constant
            )
            least: np.float32 = smaller(kink(planes, q, behind + x), kink(planes, q, ahead + x))
            planes[FACTOR + i] = larger(ONE, sharpness * least)
            planes[EDGE_TRUST + i] = smaller(planes[TRUST + row + x], planes[TRUST + onward + x])
            planes[DIFFERENCE + i] = planes[TURNS + onward + x] - planes[TURNS + row + x]
            planes[ENDS + i] = planes[LIVE + onward + x] + planes[LIVE + row + x]


def whole_cost(cost, ends):
    value: np.float32 = smaller(cost + ONE, np.float32(HIGHEST_COST))
    dead: np.float32 = ZERO if ends > ZERO else np.float32(HIGHEST_COST)
    return np.int32(value if ends > ONE else dead)


def store_costs(planes, model, prices, first):
    """In short loops, of which the processor can overlap more turns than of one long one."""
    of_deviation, steepness = np.float32(model[1]), np.float32(model[4])
    # omp simd
    for i in range(AREA):
        planes[MEAN + i] = angle(planes[MEAN + i], planes[MEAN + AREA + i])
    # omp simd
    for i in range(AREA):
        slope: np.float32 = planes[MEAN + i]
        difference: np.float32 = (
            planes[DIFFERENCE + i] - nearest_whole(planes[DIFFERENCE + i])
        ) * np.float32(2 * np.pi)
        deviation = difference - slope
        lean = steepness * difference
        oddness = planes[ODDNESS + i] + of_deviation * deviation * deviation
        factor: np.float32 = np.float32(COST_SCALE) * planes[EDGE_TRUST + i] / planes[FACTOR + i]
        planes[MEAN + i] = factor * larger(PI + deviation, ZERO)
        planes[MEAN + AREA + i] = factor * larger(PI - deviation, ZERO)
        planes[ODDNESS + i] = oddness + lean
        planes[FACTOR + i] = oddness - lean
    target = abs(first)
    # omp simd
    for i in range(2 * AREA):
        planes[MEAN + i] *= decay(planes[ODDNESS + i])
    # omp simd
    for i in range(AREA):
        more: np.int32 = whole_cost(planes[MEAN + i], planes[ENDS + i])
        less: np.int32 = whole_cost(planes[MEAN + AREA + i], planes[ENDS + i])
        prices[target + i] = (more << np.int32(16)) + more + less + np.int32(1)


def price_square(terms, pixel, grid):
    """Fill in the prices of all edges that leave the square around `pixel`, a flat index."""
    size, width, pricing, planes, prices = len(terms[0]), terms[4], terms[6], terms[7], terms[8]
    top, left = pixel // width // SQUARE * SQUARE, pixel % width // SQUARE * SQUARE
    rows, columns = min(SQUARE, size // width - top), min(SQUARE, width - left)
    load_window(terms, top, left)
    sharpness = np.float32(pricing[1] * stillness(planes) ** 4)
    for axis in range(min(size + 1, 2)):
        weigh_edges(planes, axis, pricing[0], sharpness)
        store_costs(planes, pricing[0], prices, axis * AREA)
    for y in range(rows):
        first = 4 * unsigned((top + y + 1) * width + left)
        for x in range(columns):
            grid[first + 4 * x + TOP] = prices[unsigned(SQUARE * y + x)]
            grid[first + 4 * x + LEFT] = prices[unsigned(SQUARE * y + x) + AREA]


def scratch_planes():
    """The planes, followed by one that is 1 in the columns of the square."""
    planes = np.zeros(SCRATCH + SQUARE * STRIDE, np.float32)
    for i in range(len(planes) - SCRATCH):
        planes[SCRATCH + i] = i % STRIDE < SQUARE
    return planes
