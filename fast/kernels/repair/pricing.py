"""What a cycle costs on each edge, a block at a time. reference/_repair/pricing.py explains the two models.

Edge `axis * H * W + y * W + x` leaves pixel (y, x) rightward (axis 0) or downward (axis 1). `costs` is
uint16: entry `2 * edge` is for adding a cycle, and `2 * edge + 1` for removing one.
"""

import numpy as np
from repair.window import (
    BLOCK,
    CORNER,
    DOWN,
    PLANE,
    PLANES,
    PSI,
    RIGHT,
    SPARE,
    STRIDE,
    WEIGHT,
    WIDTH,
    load_window,
    mean_step,
)
from shared.elementary import PI, ZERO, angle, decay, larger, ramp, smaller
from shared.wrapping import wrapped_difference

UNPRICED = 0
DEAD = 65535  # an edge with an invalid end
SCALE = 2048
HIGHEST = 32767
CALM = 0.45
ROUGH = 0.65

# These planes hold the block alone, BLOCK entries a row. The last three are each a real and an imaginary one.
AREA = BLOCK * BLOCK
DIFFERENCE = SPARE
EDGE_WEIGHT = SPARE + PLANE
ADD = SPARE + 2 * PLANE
REMOVE = SPARE + 3 * PLANE
COUNT = SPARE + 4 * PLANE
NEAR = SPARE + 5 * PLANE
WIDE = SPARE + 7 * PLANE
ABREAST = SPARE + 9 * PLANE
ROW_SUMS = SPARE + 11 * PLANE  # laid out as a window


def add_up(planes, source, step, terms, rows, target, target_stride):
    """Sum 3, 5 or 7 entries, `step` apart, centred on each of BLOCK entries in `rows` rows of a window."""
    gap = abs(step)
    for y in range(rows):
        first = abs(source + y * STRIDE - terms // 2 * gap)
        out = abs(target + y * target_stride)
        # omp simd
        for x in range(BLOCK):
            result: np.float32 = planes[first + x] + planes[first + gap + x] + planes[first + 2 * gap + x]
            if terms > 3:
                result += planes[first + 3 * gap + x] + planes[first + 4 * gap + x]
            if terms > 5:
                result += planes[first + 5 * gap + x] + planes[first + 6 * gap + x]
            planes[out + x] = result


def box_sum(planes, plane, side, target):
    above = CORNER - side // 2 * STRIDE
    add_up(planes, plane + above, 1, side, BLOCK + side - 1, ROW_SUMS + above, STRIDE)
    add_up(planes, ROW_SUMS + CORNER, STRIDE, side, BLOCK, target, BLOCK)


def local_mean(planes, steps, side, mean):
    """The mean of the live steps in a square around each pixel."""
    box_sum(planes, steps, side, mean)
    box_sum(planes, steps + PLANE, side, mean + PLANE)
    box_sum(planes, steps + 2 * PLANE, side, COUNT)
    out, fewest = abs(mean), np.float32(side * side / 3)
    # omp simd
    for i in range(AREA):
        share = np.float32(1) / larger(planes[COUNT + i], fewest)
        planes[out + i] *= share
        planes[out + PLANE + i] *= share


def power(real, imag):
    return real * real + imag * imag


def cost_of(trust, margin):
    return (trust + np.float32(1e-4)) * larger(margin, ZERO)


def add_piecewise_smooth(planes, steps, beside, share):
    """`beside` leads from an edge to the next parallel one."""
    local_mean(planes, steps, 3, NEAR)
    local_mean(planes, steps, 5, WIDE)
    add_up(planes, steps + CORNER, beside, 3, BLOCK, ABREAST, BLOCK)
    add_up(planes, steps + PLANE + CORNER, beside, 3, BLOCK, ABREAST + PLANE, BLOCK)
    # omp simd
    for i in range(AREA):
        slope: np.float32 = angle(planes[WIDE + i] + np.float32(0.6), planes[WIDE + PLANE + i])
        deviation: np.float32 = planes[DIFFERENCE + i] - slope
        abreast: np.float32 = angle(planes[ABREAST + i], planes[ABREAST + PLANE + i]) - slope
        oddness: np.float32 = np.float32(0.55) * deviation * deviation + np.float32(0.5) * abreast * abreast
        lean: np.float32 = np.float32(0.6) * planes[DIFFERENCE + i]
        near: np.float32 = power(planes[NEAR + i], planes[NEAR + PLANE + i])
        wide: np.float32 = power(planes[WIDE + i], planes[WIDE + PLANE + i])
        trust: np.float32 = planes[EDGE_WEIGHT + i] * near * np.sqrt(near) * wide * wide
        planes[ADD + i] += share * cost_of(trust * decay(oddness + lean), PI + deviation)
        planes[REMOVE + i] += share * cost_of(trust * decay(oddness - lean), PI - deviation)


def add_rough(planes, steps, share):
    local_mean(planes, steps, 7, WIDE)
    # omp simd
    for i in range(AREA):
        slope: np.float32 = angle(planes[WIDE + i] + np.float32(0.05), planes[WIDE + PLANE + i])
        deviation: np.float32 = planes[DIFFERENCE + i] - slope
        oddness: np.float32 = np.float32(0.4) * deviation * deviation
        lean: np.float32 = np.float32(0.45) * deviation - np.float32(0.7) * slope
        wide: np.float32 = power(planes[WIDE + i], planes[WIDE + PLANE + i])
        trust: np.float32 = planes[EDGE_WEIGHT + i] * np.float32(0.07) * np.sqrt(np.sqrt(wide))
        planes[ADD + i] += share * cost_of(trust * decay(oddness + lean), PI + deviation)
        planes[REMOVE + i] += share * cost_of(trust * decay(oddness - lean), PI - deviation)


def begin_edges(guide, width, planes, axis, top, left):
    """Fill DIFFERENCE and EDGE_WEIGHT, and clear the costs."""
    for i in range(AREA):
        planes[ADD + i] = ZERO
        planes[REMOVE + i] = ZERO
    for y in range(min(BLOCK, len(guide) // width - axis - top)):
        p = abs((top + y) * width + left)
        q = abs(p + (width if axis else 1))
        start = WEIGHT + CORNER + y * STRIDE
        end = abs(start + (STRIDE if axis else 1))
        # omp simd
        for x in range(min(BLOCK, width - 1 + axis - left)):
            planes[DIFFERENCE + y * BLOCK + x] = wrapped_difference(guide[p + x], guide[q + x])
            planes[EDGE_WEIGHT + y * BLOCK + x] = smaller(planes[start + x], planes[end + x])


def whole_cost(cost, live):
    value = smaller(np.float32(SCALE) * cost + np.float32(1.5), np.float32(HIGHEST))
    return np.uint16(np.int32(value if live > ZERO else np.float32(DEAD)))


def store_costs(planes, steps, height, width, axis, top, left, costs):
    for y in range(min(BLOCK, height - top)):
        first = abs(2 * ((axis * height + top + y) * width + left))
        live = abs(steps + 2 * PLANE + CORNER + y * STRIDE)
        # omp simd
        for x in range(min(BLOCK, width - left)):
            costs[first + 2 * x] = whole_cost(planes[ADD + y * BLOCK + x], planes[live + x])
            costs[first + 2 * x + 1] = whole_cost(planes[REMOVE + y * BLOCK + x], planes[live + x])


def price_block(image, pixel, costs):
    """Fill in the costs of all edges that leave the block around `pixel`, a flat index."""
    guide, width, planes = image[PSI], image[WIDTH], image[PLANES]
    top, left = pixel // width // BLOCK * BLOCK, pixel % width // BLOCK * BLOCK
    load_window(image, top, left)
    share = ramp(1 - np.sqrt(abs(mean_step(planes, RIGHT) * mean_step(planes, DOWN))), CALM, ROUGH)
    for axis in range(2):
        steps = DOWN if axis else RIGHT
        begin_edges(guide, width, planes, axis, top, left)
        if share < 1:
            add_piecewise_smooth(planes, steps, 1 if axis else STRIDE, np.float32(1 - share))
        if share > 0:
            add_rough(planes, steps, np.float32(share))
        store_costs(planes, steps, len(guide) // width, width, axis, top, left, costs)
