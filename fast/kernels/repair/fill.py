"""The pyramid of blurred phasors. See reference/_repair/fill.py."""

import numpy as np
from repair.cells import unsigned
from repair.window import tile_sum, window_sums
from shared.elementary import ONE

from definitions.repair import FAINT_REACH, PARCEL, SQUARE

BINS = SQUARE // 2
TINY = np.float32(1e-18)


def neighbour(index, size):
    """The second nearest square of the coarser level."""
    return min(max((index >> 1) + 2 * (index & 1) - 1, 0), size - 1)


def add_pyramid(sums, widening):
    """In place."""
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


def blur_parcels(sums, powers, level, rule):
    """`powers` is by square, and `level` by wide tile."""
    amplitude, steadying, widening = np.float32(rule[0]), np.float32(rule[1] / 4), rule[3]
    parcels = np.empty_like(sums)
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            root: np.float32 = np.float32(PARCEL**2 / SQUARE) * np.sqrt(powers[y >> 1, x >> 1])
            parcels[y, x] = sums[y, x] * (ONE / (root + TINY))
    add_pyramid(parcels, widening)
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            length: np.float32 = np.sqrt(parcels[y, x].real ** 2 + parcels[y, x].imag ** 2)
            around = np.float32(tile_sum(level, y >> 1, x >> 1))
            parcels[y, x] *= amplitude / (length + TINY) + steadying * around * length
    return parcels


def widen(parcels, row, lines, first, step):
    """Interpolate a row of parcels to its columns of bins, from two before the first."""
    last = parcels.shape[1] - 1
    for j in range(last + 2):
        near = parcels[row, min(max(j - 1, 0), last)]
        rise = parcels[row, min(j, last)] - near
        for x in range(4):
            lines[unsigned(first + 4 * j) + x] = near.real + rise.real * np.float32((x + 0.5) / 4)
            lines[unsigned(first + step + 4 * j) + x] = near.imag + rise.imag * np.float32((x + 0.5) / 4)


# pythran export add_fill(complex64[:, :] order(C), float32[:, :] order(C), float32[:, :] order(C), (float, float, float, float, float, float, float), float32[:], int)
def add_fill(sums, powers, level, rule, frame, pitch):
    """Add the blur of the sums over parcels to a frame of bins (see spectra.py)."""
    parcels = blur_parcels(sums, powers, level, rule)
    rows, count = len(parcels), 4 * parcels.shape[1]
    step = count + 4
    lines = np.empty(4 * step, np.float32)
    widen(parcels, 0, lines, 2 * step, step)
    for i in range(rows + 1):
        upper, lower = 2 * step * (~i & 1), 2 * step * (i & 1)
        widen(parcels, min(i, rows - 1), lines, lower, step)
        for y in range(max(4 * i - 2, 0), min(4 * i + 2, 4 * rows)):
            share = np.float32((y - 4 * i + 2.5) / 4)
            for part in range(min(2, step)):
                target = unsigned(part * (len(frame) >> 1) + (BINS + y) * pitch + BINS)
                above, below = unsigned(upper + part * step + 2), unsigned(lower + part * step + 2)
                # omp simd
                for x in range(count):
                    frame[target + x] += lines[above + x] + share * (lines[below + x] - lines[above + x])


# pythran export find_barren(complex64[:, :] order(C), float32[:, :] order(C), float, float, int, bool[:, :] order(C))
def find_barren(parcels, evidence, least, significance, reach, barren):
    """Flag the squares around which no parcel has evidence, nor a faint signal. `barren` starts unset."""
    rows, columns = parcels.shape
    units, heard = np.zeros((rows, columns), np.complex128), np.ones((rows, columns), np.int64)
    weak = 0
    for y in range(rows):
        for x in range(columns):
            if evidence[PARCEL * y, PARCEL * x] < np.float32(least):
                real, imag = float(parcels[y, x].real), float(parcels[y, x].imag)
                units[y, x] = complex(real, imag) * (1 / (np.sqrt(real * real + imag * imag) + 1e-18))
                heard[y, x] = 0
                weak += 1
    if weak > 0:
        sums = window_sums(window_sums(units, FAINT_REACH, FAINT_REACH), FAINT_REACH, FAINT_REACH)
        for y in range(rows):
            for x in range(columns):
                power = sums[y, x].real * sums[y, x].real + sums[y, x].imag * sums[y, x].imag
                heard[y, x] |= int(power > significance * (2 * FAINT_REACH + 1) ** 2)
        near = window_sums(window_sums(heard, reach, reach + 1), reach, reach + 1)
        for i in range(barren.shape[0]):
            for j in range(barren.shape[1]):
                barren[i, j] = near[2 * i, 2 * j] == 0
