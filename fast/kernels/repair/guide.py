"""Which tiles to filter, and how much. See reference/_repair/guide.py.

Arrays by square have a blank square all round, so wide tile (i, j) covers their [i : i + 2, j : j + 2].
"""

import numpy as np
from repair.cells import unsigned
from repair.window import tile_sum, window_sums
from shared.elementary import ONE, angle, larger, ramp

from definitions.repair import LEAST_RESIDUES, SQUARE

# The sums over a square; phasors.py takes them.
CELLS = 0
TWIST = 1
RIGHT = 2  # real, then imaginary
DOWN = 4
STRIDES = 6  # the real parts of the same over two pixels
POWER = 8
BINNED_POWER = 9
SUMS = 10
FEWER = (SQUARE - 1) / (SQUARE - 2)  # a square has fewer strides than cells, by this factor

# The verdicts on a wide tile.
NOISY = 0
WIDE = 1  # its amount
LEVEL = 2  # its noisiness, if it is level
MISSED = 3  # the amount that it leaves to narrow tiles
RINGING = 4


def add_row(columns, squares, row):
    """Sum the counts in the columns of a row of squares, and clear them."""
    for j in range(1, squares.shape[1] - 1):
        count = 0
        for x in range(SQUARE):
            count += int(columns[abs(SQUARE * (j - 1)) + x])
        squares[row + 1, j] = count
    columns[:] = 0


# pythran export choose_squares(int8[:], uint8[:], int, int, bool, int32[:, :] order(C), int32[:, :] order(C), bool[:, :] order(C), bool[:, :] order(C))
def choose_squares(charges, valid, height, width, bridge, residues, absent, at_gaps, examined):
    """Count each square's residues and pixels to bridge; flag the tiles at gaps, and the squares to examine.

    Returns whether there are any of those.
    """
    columns = np.zeros(width + SQUARE, np.uint8)
    present = np.zeros_like(residues)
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


def take_means(sums, i, j, columns, means):
    """Over a wide tile. The number of cells stays as it is."""
    above, below = unsigned(SUMS * (i * columns + j)), unsigned(SUMS * ((i + 1) * columns + j))
    # omp simd
    for k in range(SUMS):
        means[k] = (sums[above + k] + sums[above + SUMS + k]) + (sums[below + k] + sums[below + SUMS + k])
    cells: np.float32 = larger(means[CELLS], ONE)
    # omp simd
    for k in range(SUMS):
        means[k] /= cells
    means[CELLS] = cells


def crowding_of(count, means):
    return count / means[CELLS] * (1 - 1 / SQUARE) ** 2


def gentleness(means):
    return means[BINNED_POWER] / (4 * means[POWER] + 1e-20)


def ringing_of(count, means, rule):
    right = FEWER * means[STRIDES] - np.sqrt(means[RIGHT] ** 2 + means[RIGHT + 1] ** 2)
    down = FEWER * means[STRIDES + 1] - np.sqrt(means[DOWN] ** 2 + means[DOWN + 1] ** 2)
    return ramp(max(right, down) * np.sqrt(float(count)), rule[0], rule[1])


def steepness(means, aliasing):
    lean, least, span = aliasing
    right = lean * abs(means[RIGHT + 1]) - means[RIGHT]
    down = lean * abs(means[DOWN + 1]) - means[DOWN]
    return ramp(max(right, down), least, span)


def product_of_steps(means):
    return float(
        np.sqrt((means[RIGHT] ** 2 + means[RIGHT + 1] ** 2) * (means[DOWN] ** 2 + means[DOWN + 1] ** 2))
    )


def levelness(means, tilt):
    slope = larger(angle(means[RIGHT], abs(means[RIGHT + 1])), angle(means[DOWN], abs(means[DOWN + 1])))
    return 1 - ramp(float(slope), 0.0, tilt)


# pythran export judge_noise(int32[:, :] order(C), float32[:], bool[:, :] order(C), (float, float, float, float), (float, float, float, float), (float, float, float), float, float, float32[:, :, :] order(C))
def judge_noise(residues, sums, at_gaps, weight_of, ringing, aliasing, bridging, tilt, verdicts):
    """Fill in the verdicts on the wide tiles. Returns whether any is set."""
    of_residues, of_twist, of_texture, constant = weight_of
    found, means = False, np.empty(SUMS, np.float32)
    for i in range(at_gaps.shape[0]):
        for j in range(at_gaps.shape[1]):
            count, share = int(tile_sum(residues, i, j)), 0.0
            if count >= LEAST_RESIDUES or at_gaps[i, j]:
                take_means(sums, i, j, residues.shape[1], means)
            if count >= LEAST_RESIDUES:
                texture = means[TWIST] - product_of_steps(means)
                score = of_residues * np.sqrt(crowding_of(count, means)) - of_twist * means[TWIST]
                rings = ringing_of(count, means, ringing)
                share = max(ramp(score - of_texture * texture + constant, 0.0, 1.0), rings)
                verdicts[RINGING, i, j] = rings
            amount = max(share, bridging if at_gaps[i, j] else 0.0)
            if amount > 0:
                too_steep = steepness(means, aliasing)
                verdicts[NOISY, i, j] = share
                verdicts[WIDE, i, j] = amount * (1 - too_steep) * np.sqrt(gentleness(means))
                verdicts[MISSED, i, j] = amount * too_steep
                verdicts[LEVEL, i, j] = share * levelness(means, tilt)
                found = True
    return found


# pythran export flag_blended(float32[:, :] order(C), bool[:, :] order(C), int32[:, :] order(C), bool[:, :, :] order(C))
def flag_blended(noisy, at_gaps, absent, kinds):
    """Fill in the first and the last of the kinds that blend.py takes."""
    for i in range(noisy.shape[0] - 1):
        for j in range(noisy.shape[1] - 1):
            blended = tile_sum(noisy, i, j) > 0 or absent[i + 1, j + 1] > 0 or tile_sum(at_gaps, i, j) > 0
            kinds[0, i + 1, j + 1] = blended
            kinds[2, i + 1, j + 1] = blended and tile_sum(noisy, i, j) < 4


def fringeless(means, least):
    return 1 - ramp(means[TWIST] - FEWER * min(means[STRIDES], means[STRIDES + 1]), least, least)


# pythran export judge_detail(int32[:, :] order(C), float32[:], float32[:, :] order(C), (float, float, float, float, float, float, float), (float, float, float, float), int, float32[:, :, :] order(C), float32[:, :] order(C), float32[:, :] order(C), bool[:, :] order(C))
def judge_detail(residues, sums, kept, detail, ringing, reach, verdicts, amounts, damping, detailed):
    """Fill in the narrow tiles' amounts and damping, and flag the squares under them. Returns if there are any."""
    noisy, missed = verdicts[NOISY], verdicts[MISSED]
    rings = window_sums(window_sums(verdicts[RINGING], reach, reach), reach, reach)
    explained, shared, tilt, least, span, narrow, swamped = detail
    found, means = False, np.empty(SUMS, np.float32)
    for i in range(noisy.shape[0]):
        for j in range(noisy.shape[1]):
            if noisy[i, j] > 0 or missed[i, j] > 0:
                take_means(sums, i, j, residues.shape[1], means)
                of_noise = shared * levelness(means, tilt) * product_of_steps(means)
                excess = means[TWIST] - max(explained * (kept[i, j] * gentleness(means)) ** 2, of_noise)
                room = 1 - ramp(crowding_of(int(tile_sum(residues, i, j)), means), swamped, swamped / 2)
                missed[i, j] = max(float(missed[i, j]), noisy[i, j] * ramp(excess, least, span) * room)
                missed[i, j] *= 1 - ramp(rings[i, j], 0.0, ringing[2]) * fringeless(means, ringing[3])
            if missed[i, j] > 0:
                detailed[i, j] = detailed[i, j + 1] = detailed[i + 1, j] = detailed[i + 1, j + 1] = True
                found = True
    for i in range(amounts.shape[0] if found else 0):
        above, below = i >> 1, (i + 1) >> 1
        for j in range(amounts.shape[1]):
            left, right = j >> 1, (j + 1) >> 1
            around = missed[above, left] + missed[above, right] + missed[below, left] + missed[below, right]
            amounts[i, j] = 0.25 * narrow * around
            damping[i, j] = ramp(rings[above, left], 0.0, ringing[2])
    return found
