"""What the guide finds out before it blends. See reference/_repair/guide.py, and spectra.py for frames.

An `image` is (psi, valid, weights, width), of flat arrays; `valid` and `weights` may be empty. Arrays by
square have a blank square all round, like a frame, so wide tile (i, j) covers their [i : i + 2, j : j + 2].
"""

import numpy as np
from repair.window import copy_validity, copy_window, tile_sum
from shared.elementary import ZERO, as_turns, cosine, ramp, sine

from definitions.repair import LEAST_RESIDUES, LEAST_WEIGHT, PARCEL, SQUARE

# Planes of one square, with room for the steps that leave its last row.
AREA = SQUARE * SQUARE
PLANE = AREA + 2 * SQUARE
REAL = 0
IMAG = PLANE
VALID = 2 * PLANE
WEIGHT = 3 * PLANE
INNER = 4 * PLANE  # 0 in the last column, else 1

# The sums over a square.
CELLS = 0
TWIST = 1
RIGHT = 2  # real, then imaginary
DOWN = 4


def add_row(columns, squares, row):
    """Sum the counts in the columns of a row of squares, and clear them."""
    for j in range(1, squares.shape[1] - 1):
        count = 0
        for x in range(SQUARE):
            count += int(columns[abs(SQUARE * (j - 1)) + x])
        squares[row + 1, j] = count
    columns[:] = 0


# pythran export choose_squares(int8[:], uint8[:], int, int, bool, int32[:, :] order(C), bool[:, :] order(C), bool[:, :] order(C))
def choose_squares(charges, valid, height, width, bridge, residues, at_gaps, examined):
    """Count the residues of each square; flag the tiles to be bridged, and the squares to be examined.

    Returns whether there are any of those.
    """
    columns = np.zeros(width + SQUARE, np.uint8)
    present, absent = np.zeros_like(residues), np.zeros_like(residues)
    for top in range(0, height, SQUARE):
        for y in range(top, min(top + SQUARE, height - 1)):
            cells, row, below = abs(y * (width - 1)), abs(y * width), abs(y * width + width)
            if len(valid) == 0:
                # omp simd
                for x in range(width - 1):
                    columns[x] += np.uint8(charges[cells + x] != 0)
            else:
                # omp simd
                for x in range(width - 1):
                    whole = valid[row + x] & valid[row + x + 1] & valid[below + x] & valid[below + x + 1]
                    columns[x] += np.uint8(charges[cells + x] != 0) & whole
        add_row(columns, residues, top // SQUARE)
        if bridge and len(valid) > 0:
            for y in range(top, min(top + SQUARE, height)):
                row = abs(y * width)
                # omp simd
                for x in range(width):
                    columns[x] += valid[row + x]
            i = top // SQUARE + 1
            add_row(columns, present, i - 1)
            for j in range(1, absent.shape[1] - 1):
                absent[i, j] = (
                    min(SQUARE, height - top) * min(SQUARE, width - SQUARE * (j - 1)) - present[i, j]
                )
    found = False
    for i in range(at_gaps.shape[0]):
        for j in range(at_gaps.shape[1]):
            at_gaps[i, j] = tile_sum(present, i, j) > 0 and tile_sum(absent, i, j) > 0
            if at_gaps[i, j] or tile_sum(residues, i, j) >= LEAST_RESIDUES:
                examined[i, j] = examined[i, j + 1] = examined[i + 1, j] = examined[i + 1, j + 1] = True
                found = True
    return found


def sum_steps(planes, sums):
    cells, twist, right_real, right_imag, down_real, down_imag = ZERO, ZERO, ZERO, ZERO, ZERO, ZERO
    # omp simd reduction(+:cells, twist, right_real, right_imag, down_real, down_imag)
    for i in range(AREA - SQUARE):
        whole = planes[VALID + i + 1] * planes[VALID + i + SQUARE] * planes[VALID + i + SQUARE + 1]
        whole *= planes[INNER + i]
        a = whole * planes[REAL + i]
        b = whole * planes[IMAG + i]
        c = planes[REAL + i + 1]
        d = planes[IMAG + i + 1]
        e = planes[REAL + i + SQUARE]
        f = planes[IMAG + i + SQUARE]
        g = planes[REAL + i + SQUARE + 1]
        h = planes[IMAG + i + SQUARE + 1]
        real = c * a + d * b
        imag = d * a - c * b
        cells += whole * planes[VALID + i]
        twist += real * (g * e + h * f) + imag * (h * e - g * f)
        right_real += real
        right_imag += imag
        down_real += e * a + f * b
        down_imag += f * a - e * b
    sums[CELLS], sums[TWIST], sums[RIGHT], sums[RIGHT + 1] = cells, twist, right_real, right_imag
    sums[DOWN], sums[DOWN + 1] = down_real, down_imag


def store_phasors(planes, least, z, corner, pitch, parcels, row, column):
    """Put the weighted phasors of a square into the frame, and sum them by parcel."""
    gap = abs(len(z) // 2)
    for y in range(SQUARE):
        target, source = abs(corner + y * pitch), abs(SQUARE * y)
        # omp simd
        for x in range(SQUARE):
            weight = planes[WEIGHT + source + x] + least
            z[target + x] = planes[REAL + source + x] = planes[REAL + source + x] * weight
            z[target + gap + x] = planes[IMAG + source + x] = planes[IMAG + source + x] * weight
    for i in range(min(2, parcels.shape[0] - row)):
        for j in range(min(2, parcels.shape[1] - column)):
            first = abs(PARCEL * (SQUARE * i + j))
            real, imag = ZERO, ZERO
            # omp simd reduction(+:real, imag)
            for x in range(PARCEL):
                for y in range(PARCEL):
                    real += planes[REAL + first + SQUARE * y + x]
                    imag += planes[IMAG + first + SQUARE * y + x]
            parcels[row + i, column + j] = complex(real, imag)


# pythran export survey((float32[:], uint8[:], float32[:], int), bool[:, :] order(C), int, int, float32[:], float32[:, :, :] order(C), complex64[:, :] order(C))
def survey(image, examined, start, stop, z, sums, parcels):
    """For the examined squares in rows `start` to `stop`, fill in the frame `z` and both kinds of sum."""
    psi, valid, weights, width = image
    pitch = SQUARE * examined.shape[1]
    least = np.float32(LEAST_WEIGHT if len(weights) > 0 else 0.0)
    planes = np.zeros(5 * PLANE, np.float32)
    for i in range(len(planes) - INNER):
        planes[INNER + i] = i % SQUARE < SQUARE - 1
    for i in range(start + 1, stop + 1):
        for j in range(1, examined.shape[1] - 1):
            if examined[i, j]:
                top, left = SQUARE * (i - 1), SQUARE * (j - 1)
                copy_window(psi, width, top, left, SQUARE, SQUARE, planes, REAL)
                copy_validity(valid, width, len(psi) // width, top, left, SQUARE, SQUARE, planes, VALID)
                copy_window(weights, width, top, left, SQUARE, SQUARE, planes, WEIGHT)
                # omp simd
                for k in range(AREA):
                    turns = as_turns(planes[REAL + k])
                    planes[REAL + k] = cosine(turns) * planes[VALID + k]
                    planes[IMAG + k] = sine(turns) * planes[VALID + k]
                sum_steps(planes, sums[i, j])
                store_phasors(
                    planes, least, z, SQUARE * (i * pitch + j), pitch, parcels, 2 * i - 2, 2 * j - 2
                )


def tile_total(sums, i, j, part):
    return float(sums[i, j, part] + sums[i, j + 1, part] + sums[i + 1, j, part] + sums[i + 1, j + 1, part])


def tile_twist(sums, i, j):
    return tile_total(sums, i, j, TWIST) / max(tile_total(sums, i, j, CELLS), 1.0)


# pythran export judge_noise(int32[:, :] order(C), float32[:, :, :] order(C), bool[:, :] order(C), (float, float, float, float), float, float32[:, :] order(C), float32[:, :] order(C))
def judge_noise(residues, sums, at_gaps, weight_of, bridging, noisy, amounts):
    """The noisiness and the amount of each wide tile. Returns whether any is to be transformed."""
    of_residues, of_twist, of_texture, constant = weight_of
    found = False
    for i in range(noisy.shape[0]):
        for j in range(noisy.shape[1]):
            share = 0.0
            if tile_sum(residues, i, j) >= LEAST_RESIDUES:
                cells, twist = max(tile_total(sums, i, j, CELLS), 1.0), tile_twist(sums, i, j)
                right = tile_total(sums, i, j, RIGHT) ** 2 + tile_total(sums, i, j, RIGHT + 1) ** 2
                down = tile_total(sums, i, j, DOWN) ** 2 + tile_total(sums, i, j, DOWN + 1) ** 2
                texture = twist - np.sqrt(right * down) / cells**2
                crowding = np.sqrt(tile_sum(residues, i, j) / cells) * (SQUARE - 1) / SQUARE
                share = ramp(
                    of_residues * crowding - of_twist * twist - of_texture * texture + constant, 0.0, 1.0
                )
            noisy[i, j] = share
            amounts[i, j] = max(share, bridging if at_gaps[i, j] else 0.0)
            found = found or amounts[i, j] > 0
    return found


# pythran export judge_detail(int32[:, :] order(C), float32[:, :, :] order(C), float32[:, :] order(C), (float, float, float, float, float, float), float32[:, :] order(C), float32[:, :] order(C))
def judge_detail(residues, sums, kept, detail, noisy, amounts):
    """Fill in the amounts of the narrow tiles, and turn `noisy` into the share that is not left raw."""
    explained, least, span, narrow, raw, swamped = detail
    missed = np.empty_like(noisy)
    for i in range(noisy.shape[0]):
        for j in range(noisy.shape[1]):
            missed[i, j] = noisy[i, j] * ramp(
                tile_twist(sums, i, j) - explained * kept[i, j] ** 2, least, span
            )
            density = (
                tile_sum(residues, i, j) / max(tile_total(sums, i, j, CELLS), 1.0) * (1 - 1 / SQUARE) ** 2
            )
            missed[i, j] *= 1 - ramp(density, swamped, swamped / 2)
            noisy[i, j] -= raw * missed[i, j]
    for i in range(amounts.shape[0]):
        above, below = i >> 1, (i + 1) >> 1
        for j in range(amounts.shape[1]):
            left, right = j >> 1, (j + 1) >> 1
            around = missed[above, left] + missed[above, right] + missed[below, left] + missed[below, right]
            amounts[i, j] = 0.25 * narrow * around
