"""Find the squares that hold nothing but speckle. See reference/_repair/speckle.py."""

import numpy as np
from shared.elementary import as_turns

from definitions.repair import LEAST_SPECKLE, SPECKLE, SQUARE, STEEP, STEEP_EDGES


def is_steep(p, q):
    return np.int32(abs(as_turns(q - p)) > np.float32(STEEP / (2 * np.pi)))


def count_steep(guide, valid, width, top, left):
    """The steep edges along the top and the left of the square's whole cells."""
    count = np.int32(0)
    for y in range(top, min(top + SQUARE, len(guide) // width - 1)):
        row = abs(y * width + left)
        below = abs(row + width)
        if len(valid) == 0:
            # omp simd reduction(+:count)
            for x in range(min(SQUARE, width - 1 - left)):
                count += is_steep(guide[row + x], guide[row + x + 1]) + is_steep(
                    guide[row + x], guide[below + x]
                )
        else:
            for x in range(min(SQUARE, width - 1 - left)):
                if valid[row + x] & valid[row + x + 1] & valid[below + x] & valid[below + x + 1]:
                    count += is_steep(guide[row + x], guide[row + x + 1]) + is_steep(
                        guide[row + x], guide[below + x]
                    )
    return count


def add_cells(charges, valid, width, y, net, count):
    """Add a row of cells, but for those with an invalid corner, to the sums for each column."""
    cells, row, below = abs(y * (width - 1)), abs(y * width), abs(y * width + width)
    if len(valid) == 0:
        # omp simd
        for x in range(width - 1):
            net[x] += charges[cells + x]
            count[x] += np.int8(charges[cells + x] != 0)
    else:
        # omp simd
        for x in range(width - 1):
            whole = np.int8(valid[row + x] & valid[row + x + 1] & valid[below + x] & valid[below + x + 1])
            net[x] += charges[cells + x] * whole
            count[x] += np.int8(charges[cells + x] != 0) & whole


def around(i, j, near, shape):
    """One of the 3×3 squares; those at the border go on beyond it."""
    return min(max(i + near // 3 - 1, 0), shape[0] - 1), min(max(j + near % 3 - 1, 0), shape[1] - 1)


# pythran export find_speckle(float32[:], int8[:], uint8[:], int, int, bool[:, :] order(C))
def find_speckle(guide, charges, valid, height, width, flags):
    """Flag these squares too. Returns whether any flag is set."""
    rows, columns = flags.shape
    residues, loose = np.zeros((rows, columns), np.int32), np.zeros((rows, columns), np.int32)
    net, count = np.zeros(SQUARE * columns, np.int8), np.zeros(SQUARE * columns, np.int8)
    unpaired = np.zeros(SQUARE * columns // 2, np.int8)
    for i in range(rows):
        for y in range(SQUARE * i, min(SQUARE * (i + 1), height - 1)):
            add_cells(charges, valid, width, y, net, count)
            if y & 1 or y == height - 2:
                # omp simd
                for x in range(len(unpaired)):
                    unpaired[x] += np.int8(abs(np.int32(net[2 * x] + net[2 * x + 1])))
                net[:] = 0
        for x in range(len(unpaired)):
            residues[i, 2 * x // SQUARE] += count[2 * x] + count[2 * x + 1]
            loose[i, 2 * x // SQUARE] += unpaired[x]
        count[:] = 0
        unpaired[:] = 0
    steep = np.full((rows, columns), -1, np.int32)  # counted on demand
    found = False
    for i in range(rows):
        for j in range(columns):
            excess, fewest = 0.0, 0 if flags[i, j] else int(residues[i, j])
            for near in range(9 if fewest >= LEAST_SPECKLE else 0):
                v, u = around(i, j, near, flags.shape)
                excess += loose[v, u] - 0.5 * residues[v, u]
                fewest = min(fewest, int(residues[v, u]))
            texture = 0
            for other in range(9 if fewest >= LEAST_SPECKLE and excess > SPECKLE * 9 * SQUARE**2 else 0):
                v, u = around(i, j, other, flags.shape)
                if steep[v, u] < 0:
                    steep[v, u] = count_steep(guide, valid, width, SQUARE * v, SQUARE * u)
                texture += steep[v, u] - STEEP_EDGES * residues[v, u]
            flags[i, j] = flags[i, j] or texture < 0
            found = found or flags[i, j]
    return found


# pythran export flatten(bool[:, :] order(C), int, float32[:], float32[:])
def flatten(flags, width, guide, evidence):
    for y in range(len(guide) // width):
        for j in range(flags.shape[1]):
            if flags[y // SQUARE, j]:
                first = abs(y * width + SQUARE * j)
                # omp simd
                for x in range(min(SQUARE, width - SQUARE * j)):
                    guide[first + x] = evidence[first + x] = 0
