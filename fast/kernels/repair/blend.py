"""Add up the parts of the guide. See reference/_repair/guide.py; guide.py and spectra.py have the layouts."""

import numpy as np
from repair.fill import add_pyramid
from repair.window import tile_sum
from shared.elementary import ONE, ZERO, angle, as_turns, smaller

from definitions.repair import FAINT_REACH, PARCEL, SQUARE

# Scratch: two planes of one square, and then lines of its width.
REAL = 0
IMAG = SQUARE * SQUARE
FILLS = 2 * IMAG  # for four rows of parcels, the fill's real and imaginary parts
TENTS = FILLS + 8 * SQUARE  # the weights of four columns of parcels
RISING = TENTS + 4 * SQUARE  # the square of the window that rises across a square


# pythran export find_faint(complex64[:, :] order(C), float, bool[:, :] order(C))
def find_faint(parcels, significance, faint):
    """From the sums over parcels, by running sums down the columns and along the rows."""
    rows, columns = parcels.shape
    side = 2 * FAINT_REACH + 1
    units, sums = (
        np.zeros((rows + 2 * side, columns), np.complex128),
        np.zeros(columns + 2 * side, np.complex128),
    )
    for y in range(rows + FAINT_REACH):
        for x in range(columns):
            if y < rows:
                real, imag = float(parcels[y, x].real), float(parcels[y, x].imag)
                units[y + side, x] = complex(real, imag) * (1 / (np.sqrt(real * real + imag * imag) + 1e-18))
            sums[x + side] += units[y + side, x] - units[y, x]
        total = 0j
        for x in range(columns + FAINT_REACH if y >= FAINT_REACH else 0):
            total += sums[x + side] - sums[x]
            if x >= FAINT_REACH:
                power = total.real * total.real + total.imag * total.imag
                faint[y - FAINT_REACH, x - FAINT_REACH] = power > significance * side * side


# pythran export blur(complex64[:, :] order(C), float)
def blur(parcels, widening):
    add_pyramid(parcels, widening)


def mix_tents(planes, first, amplitude, a, b, c, d):
    # omp simd
    for x in range(SQUARE):
        left = a * planes[TENTS + x] + b * planes[TENTS + SQUARE + x]
        planes[first + x] = amplitude * (
            left + c * planes[TENTS + 2 * SQUARE + x] + d * planes[TENTS + 3 * SQUARE + x]
        )


def spread_fill(parcels, row, column, amplitude, planes):
    """Interpolate along x the four rows of parcels that reach into a square."""
    last = parcels.shape[1] - 1
    for i in range(4):
        y = min(max(row + i - 1, 0), parcels.shape[0] - 1)
        first = abs(FILLS + 2 * SQUARE * i)
        a, b = parcels[y, max(column - 1, 0)], parcels[y, column]
        c, d = parcels[y, min(column + 1, last)], parcels[y, min(column + 2, last)]
        mix_tents(planes, first, amplitude, a.real, b.real, c.real, d.real)
        mix_tents(planes, first + SQUARE, amplitude, a.imag, b.imag, c.imag, d.imag)


def blend_square(z, total, corner, pitch, shares, bridged, planes):
    """Leave the guide's angles in REAL and their evidence in IMAG. `shares` are those at the four corners."""
    gap = abs(len(z) // 2)
    for y in range(SQUARE):
        source, target = abs(corner + y * pitch), abs(SQUARE * y)
        left: np.float32 = shares[0] + planes[RISING + y] * (shares[2] - shares[0])
        rise: np.float32 = shares[1] + planes[RISING + y] * (shares[3] - shares[1]) - left
        fill = abs(FILLS + 2 * SQUARE * ((y + 4) >> 3))
        lower = np.float32((((y + 4) & 7) + 0.5) / PARCEL)
        # omp simd
        for x in range(SQUARE):
            a = z[source + x]
            b = z[source + gap + x]
            power = a * a + b * b
            present: np.float32 = ONE if power > ZERO else ZERO
            raw: np.float32 = present * (ONE - left - rise * planes[RISING + x])
            unit: np.float32 = raw / np.sqrt(power + np.float32(1e-12))
            far = (ONE - raw) * lower
            near = (ONE - raw) * (ONE - lower)
            real: np.float32 = (
                total[source + x] + unit * a + near * planes[fill + x] + far * planes[fill + 2 * SQUARE + x]
            )
            imag: np.float32 = total[source + gap + x] + unit * b + near * planes[fill + SQUARE + x]
            imag += far * planes[fill + 3 * SQUARE + x]
            live: np.float32 = present if present > bridged else bridged
            planes[REAL + target + x] = live * angle(real, imag)
            planes[IMAG + target + x] = live * smaller(np.sqrt(real * real + imag * imag), ONE)


# pythran export blend((float32[:], uint8[:], float32[:], int), float32[:], float32[:], float32[:, :] order(C), float32[:, :] order(C), complex64[:, :] order(C), float, bool, int, int, float32[:], float32[:])
def blend(image, z, total, amounts, filtered, parcels, amplitude, bridge, start, stop, guide, evidence):
    """Write the guide and its evidence, for the rows of squares from `start` to `stop`."""
    psi, valid, _, width = image
    height, pitch = len(psi) // width, SQUARE * (amounts.shape[1] + 1)
    planes = np.zeros(RISING + SQUARE, np.float32)
    for x in range(len(planes) - RISING):
        planes[RISING + x] = np.sin(np.pi * (x + 0.5) / (2 * SQUARE)) ** 2
        for tent in range(4):
            planes[TENTS + SQUARE * tent + x] = max(1 - abs((x + 0.5) / PARCEL + 0.5 - tent), 0.0)
    for i in range(start, stop):
        first, rows = abs(SQUARE * i * width), min(SQUARE, height - SQUARE * i)
        # omp simd
        for k in range(rows * width):
            guide[first + k] = as_turns(psi[first + k]) * np.float32(2 * np.pi)
            evidence[first + k] = ONE
        for j in range(amounts.shape[1] - 1):
            left = first + SQUARE * j
            # With no tile over it, a square is all valid or all invalid, if it is to be bridged.
            if tile_sum(amounts, i, j) > 0 or (bridge and len(valid) > 0 and valid[left] == 0):
                spread_fill(parcels, 2 * i, 2 * j, np.float32(amplitude), planes)
                shares = filtered[i, j], filtered[i, j + 1], filtered[i + 1, j], filtered[i + 1, j + 1]
                blend_square(
                    z, total, SQUARE * ((i + 1) * pitch + j + 1), pitch, shares, np.float32(bridge), planes
                )
                for y in range(rows):
                    source, target = abs(SQUARE * y), abs(left + y * width)
                    # omp simd
                    for x in range(min(SQUARE, width - SQUARE * j)):
                        guide[target + x] = planes[REAL + source + x]
                        evidence[target + x] = planes[IMAG + source + x]
