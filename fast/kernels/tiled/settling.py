"""From one tile's solution to the image and the tile's rim. `posing` describes the frame in `fits`.

The report's surface is written as steps above the tile's minimum. Congruent output is written here too,
while the tile is in the cache: as ψ plus the whole cycles that bring it nearest to the solution, in radians.
Either way a constant is taken from the solution.
"""

import numpy as np
from shared.elementary import nearest_whole, smaller
from shared.scalars import index
from tiled.tiling import rim_sides

from definitions.tiled import BATCH_PITCH
from definitions.units import CYCLE, PHASE_STEP, STEPS_PER_CYCLE


def cycles_a_unit(value):
    return np.float32(1 / STEPS_PER_CYCLE if isinstance(value, np.uint8) else 1 / CYCLE)


def zero_point(psi):
    """In cycles. Radians count from the image's first value, so that a shift of ψ changes no rounding."""
    return np.float32(0 if isinstance(psi[0], np.uint8) else 1) * np.float32(psi[0]) * cycles_a_unit(psi[0])


def excess(level, value, zero):
    """What a solution adds to a value of ψ, in cycles."""
    return (level * np.float32(1 / STEPS_PER_CYCLE) + zero) - np.float32(value) * cycles_a_unit(value)


def plus_cycles(value, cycles):
    """A value of ψ plus whole cycles, in radians."""
    if isinstance(value, np.uint8):
        phase = (np.float32(value) + np.float32(STEPS_PER_CYCLE) * cycles) * np.float32(PHASE_STEP)
    else:
        phase = value + type(value)(cycles) * type(value)(CYCLE)
    return phase


def triangle_wave(cycles):
    """A cheap cosine: 1/4 at 0, −1/4 half a cycle away."""
    return np.float32(0.25) - abs(cycles - nearest_whole(cycles))


def mean_direction(cosines, sines, near):
    """The circular mean, in whole steps, of angles whose triangle waves have these sums; `near` picks the cycle."""
    share = np.float32(cosines / (abs(cosines) + abs(sines) + np.float32(1e-9)))
    turn = nearest_whole(np.float32(STEPS_PER_CYCLE / 4) * (np.float32(1) - share))
    centre = np.float32(np.copysign(turn, sines))
    return centre + np.float32(STEPS_PER_CYCLE) * nearest_whole(
        near - centre * np.float32(1 / STEPS_PER_CYCLE)
    )


def quantize(fits, at, size):
    first = index(at)
    # omp simd
    for i in range(size):
        fits[first + i] = nearest_whole(fits[first + i])


def lowest(fits, at, size):
    """A solution has mean zero, so the zeros between its rows do not matter."""
    first = index(at)
    least = np.float32(0)
    # omp simd reduction(min:least)
    for i in range(size):
        least = smaller(fits[first + i], least)
    return least


def add_up(values, first, count):
    """In two chains. A `simd` reduction of floats ends in a long scalar loop, which a short row does not repay."""
    at = index(first)
    even = np.float32(0)
    odd = values[index(at + count - 1)] if count % 2 else np.float32(0)
    for pair in range(count // 2):
        even += values[at + 2 * pair]
        odd += values[at + 2 * pair + 1]
    return even + odd


def sum_waves(psi, stride, corner, height, width, pitch, fits, at, waves):
    """The arguments of `mean_direction` for a tile's excess, near that of its first pixel. `waves` is scratch."""
    zero, second = zero_point(psi), index(width)
    for x in range(2 * width):
        waves[x] = 0
    for pair in range((height + 1) // 2):  # every other row is sample enough
        here, line = index(corner + 2 * pair * stride), index(at + 2 * pair * pitch)
        # omp simd
        for x in range(width):
            angle = excess(fits[line + x], psi[here + x], zero)
            waves[x] += triangle_wave(angle)
            waves[second + x] += triangle_wave(angle - np.float32(0.25))
    return (
        add_up(waves, 0, width),
        add_up(waves, width, width),
        excess(fits[index(at)], psi[index(corner)], zero),
    )


def write_tile(psi, stride, corner, height, width, pitch, fits, at, congruent, constant, phase):
    zero = zero_point(psi) - constant * np.float32(1 / STEPS_PER_CYCLE)
    for y in range(height):
        here, line = index(corner + y * stride), index(at + y * pitch)
        if congruent:
            # omp simd
            for x in range(width):
                value = psi[here + x]
                phase[here + x] = plus_cycles(value, nearest_whole(excess(fits[line + x], value, zero)))
        else:
            # omp simd
            for x in range(width):
                phase[here + x] = fits[line + x] - constant


def finish_rim(height, width, pitch, fits, at, constant, rims, rim):
    top_side, bottom_side, left_side, right_side = rim_sides(rim, height, width)
    top, bottom, first, last = (
        index(top_side),
        index(bottom_side),
        index(at),
        index(at + (height - 1) * pitch),
    )
    # omp simd
    for x in range(width):
        rims[top + x] = fits[first + x] - constant
        rims[bottom + x] += fits[last + x] - constant
    for y in range(height):
        rims[index(left_side + y)] = fits[index(at + y * pitch)] - constant
        rims[index(right_side + y)] += fits[index(at + y * pitch + width - 1)] - constant


def write_rim(height, width, column, right, down, fits, rims, rim):
    """The whole rim of the tile at `column` of a batch, from which its constant has been taken."""
    top_side, bottom_side, left_side, right_side = rim_sides(rim, height, width)
    first, last = index(column), index(column + width - 1)
    bottom = index((height - 1) * BATCH_PITCH + column)
    # omp simd
    for x in range(width):
        rims[top_side + x] = fits[first + x]
        rims[bottom_side + x] = fits[bottom + x] + down[bottom + BATCH_PITCH + x]
    pitch = index(
        min(len(fits), BATCH_PITCH)
    )  # GCC gathers a column into a vector only if it cannot see this
    # omp simd
    for y in range(height):
        rims[left_side + y] = fits[first + y * pitch]
        rims[right_side + y] = fits[last + y * pitch] + right[last + BATCH_PITCH + y * pitch]


def settle_tile(psi, stride, corner, height, width, pitch, fits, at, congruent, waves, rims, rim, phase):
    quantize(fits, at, height * pitch)
    if congruent:
        cosines, sines, near = sum_waves(psi, stride, corner, height, width, pitch, fits, at, waves)
        constant = mean_direction(cosines, sines, near)
    else:
        constant = lowest(fits, at, height * pitch)
    write_tile(psi, stride, corner, height, width, pitch, fits, at, congruent, constant, phase)
    finish_rim(height, width, pitch, fits, at, constant, rims, rim)
