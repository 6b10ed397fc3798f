"""The pyramid of blurred phasors. See reference/_repair/fill.py."""

import numpy as np


def neighbour(index, size):
    """The second nearest square of the coarser level."""
    return min(max((index >> 1) + 2 * (index & 1) - 1, 0), size - 1)


def add_pyramid(sums, widening):
    """Turn the sums over parcels into phasors of unit length, in place."""
    levels = [sums]
    while levels[-1].size > 1:
        fine = levels[-1]
        coarse = np.zeros(((fine.shape[0] + 1) // 2, (fine.shape[1] + 1) // 2), np.complex64)
        for y in range(fine.shape[0]):
            for x in range(fine.shape[1]):
                coarse[y >> 1, x >> 1] += fine[y, x] * np.float32(0.25)
        levels.append(coarse)
    near, far = np.float32(0.75 * np.sqrt(widening)), np.float32(0.25 * np.sqrt(widening))
    for level in range(len(levels) - 1, 0, -1):
        lower, upper = levels[level - 1], levels[level]
        for y in range(lower.shape[0]):
            v = neighbour(y, upper.shape[0])
            for x in range(lower.shape[1]):
                u = neighbour(x, upper.shape[1])
                beside = upper[y >> 1, x >> 1] * near + upper[y >> 1, u] * far
                lower[y, x] += beside * near + (upper[v, x >> 1] * near + upper[v, u] * far) * far
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            real, imag = float(sums[y, x].real), float(sums[y, x].imag)
            sums[y, x] *= np.float32(1 / (np.sqrt(real * real + imag * imag) + 1e-18))
