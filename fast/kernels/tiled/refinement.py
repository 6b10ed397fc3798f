"""Find the tiles whose solution has lost digits, and the residual that restores them.

Tiles lie end to end in flat arrays, and their sides are multiples of 8.
"""

import numpy as np


def sum_of_squares(values, first):
    """Of one lane in 64 values. Two short chains of additions finish sooner than a long one."""
    even = values[first] * values[first]
    odd = values[first + 8] * values[first + 8]
    for offset in range(16, 64, 16):
        even += values[first + offset] * values[first + offset]
        odd += values[first + offset + 8] * values[first + offset + 8]
    return even + odd


def sum_of_eight(values, first, step):
    # Without a loop Pythran would inline this, counting a reference to `values` in every lane.
    even = values[first]
    odd = values[first + step]
    for i in range(2, 8, 2):
        even += values[first + i * step]
        odd += values[first + (i + 1) * step]
    return even + odd


def measure(rhs, solution, start, tiles, pixels, sensitivity, sums):
    """For each tile, 8 partial sums of ``sensitivity * rhs**2 - solution**2``, then 8 of `rhs`."""
    for i in range(16 * tiles):
        sums[i] = 0
    for part in range(pixels // 64):
        for tile in range(tiles):
            at = abs(start + tile * pixels + 64 * part)
            # omp simd
            for lane in range(8):
                allowed = sum_of_squares(solution, at + lane)
                sums[16 * tile + lane] += sensitivity * sum_of_squares(rhs, at + lane) - allowed
                sums[16 * tile + 8 + lane] += sum_of_eight(rhs, at + lane, 8)


def lost_digits(sums, tile, mean_sensitivity):
    at = abs(16 * tile)
    total = sum_of_eight(sums, at + 8, 1)
    return sum_of_eight(sums, at, 1) + mean_sensitivity * total * total > 0


def exact_mean(values, start, pixels):
    at = abs(start)
    quarter = abs(pixels // 4)
    total = 0.0
    # omp simd reduction(+:total)
    for i in range(quarter):
        low = np.float64(values[at + i]) + values[at + quarter + i]
        high = np.float64(values[at + 2 * quarter + i]) + values[at + 3 * quarter + i]
        total += low + high
    return total / pixels


def with_frame(solution, start, height, width):
    """A tile in float64, flattened from (height + 2, width + 2). The frame repeats its border."""
    framed = np.empty((height + 2) * (width + 2))
    for y in range(height + 2):
        first = abs(start + min(max(y - 1, 0), height - 1) * width)
        left = abs(y * (width + 2))
        framed[left] = solution[first]
        framed[left + width + 1] = solution[first + width - 1]
        for x in range(width // 8):
            # omp simd
            for lane in range(8):
                framed[left + 1 + 8 * x + lane] = solution[first + 8 * x + lane]
    return framed


def fill_residual(rhs, solution, start, height, width, residual):
    """``rhs - mean(rhs) - Laplacian(solution)`` on a tile. It takes float64: the terms nearly cancel."""
    framed = with_frame(solution, start, height, width)
    mean = exact_mean(rhs, start, height * width)
    line = abs(width + 2)
    for y in range(height):
        for x in range(width // 8):
            here = abs(start + y * width + 8 * x)
            there = abs(y * width + 8 * x)
            corner = abs(y * line + 8 * x)  # above and left of the pixel
            # omp simd
            for lane in range(8):
                at = corner + lane
                vertical = framed[at + 1] + framed[at + 2 * line + 1]
                horizontal = framed[at + line] + framed[at + line + 2]
                laplacian = vertical + horizontal - 4 * framed[at + line + 1]
                residual[there + lane] = np.float32(rhs[here + lane] - mean - laplacian)


def add_correction(solution, start, correction):
    at = abs(start)
    # omp simd
    for i in range(len(correction)):
        solution[at + i] += correction[i]
