"""What stands out in the spectra of a row of overlapping tiles. See reference/_repair/spectra.py.

A *frame* is a flat image with a blank margin, its real plane followed by its imaginary one. Neighbouring
tiles share half their columns, so each half is transformed along y once, and transposed. In that form it
has one column after another, each as `parts` rows of `work` (see generator/fourier_codelets.py).
"""

import numpy as np
from generated.fourier_codelets import (
    backward_2,
    backward_4,
    forward_2,
    forward_4,
    gather,
    sift_2,
    sift_4,
    spread,
)

# Places in `work`, after the 8 sums of `sift`. The halves of a wide tile take 1024 entries each.
HALF = 1024
STRIP = 16
HALVES = STRIP + 512
SUMS = HALVES + 2 * HALF
TILE = SUMS + 2 * HALF


def transpose(work, source, source_step, target, target_step):
    """One 8×8 piece, between rows that are the given steps apart."""
    here, there, down = abs(source), abs(target), abs(source_step)
    # Eight neighbouring stores in one body are what the compiler turns into shuffles.
    # omp simd
    for lane in range(8):
        work[TILE + 8 * lane] = work[here + lane]
        work[TILE + 8 * lane + 1] = work[here + down + lane]
        work[TILE + 8 * lane + 2] = work[here + 2 * down + lane]
        work[TILE + 8 * lane + 3] = work[here + 3 * down + lane]
        work[TILE + 8 * lane + 4] = work[here + 4 * down + lane]
        work[TILE + 8 * lane + 5] = work[here + 5 * down + lane]
        work[TILE + 8 * lane + 6] = work[here + 6 * down + lane]
        work[TILE + 8 * lane + 7] = work[here + 7 * down + lane]
    across = abs(target_step)
    for y in range(8):
        # omp simd
        for lane in range(8):
            work[there + y * across + lane] = work[TILE + 8 * y + lane]


def column_layout(frame, corner, pitch, parts):
    return corner, corner + 4 * parts * pitch, pitch, len(frame) // 2


def load_half(z, corner, pitch, parts, table, work, half):
    for strip in range(parts // 2):
        spread(z, column_layout(z, corner + 8 * strip, pitch, parts), work, STRIP, parts, table)
        if parts == 4:
            forward_4(work, STRIP, 8)
        else:
            forward_2(work, STRIP, 8)
        for piece in range(2 * parts):
            rows = STRIP + 128 * (piece >> 1) + 8 * (piece & 1)
            transpose(work, rows, 16, half + 128 * parts * strip + 8 * piece, 16 * parts)


def store_half(total, corner, pitch, parts, table, work, half):
    """Add a finished half to the frame, and clear it."""
    for strip in range(parts // 2):
        for piece in range(2 * parts):
            rows = STRIP + 128 * (piece >> 1) + 8 * (piece & 1)
            transpose(work, half + 128 * parts * strip + 8 * piece, 16 * parts, rows, 16)
        if parts == 4:
            backward_4(work, STRIP, 8)
        else:
            backward_2(work, STRIP, 8)
        gather(
            total,
            column_layout(total, corner + 8 * strip, pitch, parts),
            work,
            STRIP,
            parts,
            table,
            np.float32(1),
        )
    first = abs(half)
    for i in range(64 * parts * parts):
        work[first + i] = 0


def tile_power(work, size):
    quarter = abs(size // 4)
    power = np.float32(0)
    # omp simd reduction(+:power)
    for i in range(quarter):
        a = work[TILE + i]
        b = work[TILE + quarter + i]
        c = work[TILE + 2 * quarter + i]
        d = work[TILE + 3 * quarter + i]
        power += (a * a + b * b) + (c * c + d * d)
    return power


def filter_tile(work, left, right, parts, table, amount, scale):
    """Add to the halves at `left` and `right` among the sums. Returns the share kept, and if it counted."""
    threshold, chance = scale
    side = 8 * parts
    for group in range(parts):
        layout = HALVES + left + 16 * group, HALVES + right + 16 * group, 16 * parts, 8
        spread(work, layout, work, TILE + 16 * side * group, parts, table)
    mean = float(tile_power(work, 2 * side * side)) / (8 * side) + 1e-20
    work[:8] = 0
    if parts == 4:
        sift_4(work, TILE, side, np.float32(threshold * mean))
    else:
        sift_2(work, TILE, side, np.float32(threshold * mean))
    kept = 0.0
    for lane in range(8):
        kept += work[lane] / (mean * side * side)
    if kept > chance:
        factor = np.float32(amount * min(kept / chance - 1, 1.0) / (2 * side * np.sqrt(mean)))
        for group in range(parts):
            layout = SUMS + left + 16 * group, SUMS + right + 16 * group, 16 * parts, 8
            gather(work, layout, work, TILE + 16 * side * group, parts, table, factor)
    return kept, kept > chance


# pythran export filter_tiles(float32[:], int, int, int, int, float32[:, :] order(C), (float, float), float32[:], float32[:], float32[:], float32[:, :] order(C))
def filter_tiles(z, origin, pitch, start, stop, amounts, scale, table, work, total, kept):
    """Add every other row of tiles, from `start` to `stop`, to the frame `total`; these do not overlap.

    `origin` is the corner of the first tile of row 0, and `work` starts as zeros.
    """
    parts, columns = len(table) // 24, amounts.shape[1]
    hop = 4 * parts
    for i in range(start, stop, 2):
        loaded, unfinished = False, False
        for j in range(columns + 1):
            corner, left, right = origin + hop * (i * pitch + j), HALF * (j & 1), HALF * (~j & 1)
            wanted, counted = j < columns and amounts[i, j] > 0, False
            if wanted:
                for half in range(int(loaded), 2):
                    load_half(
                        z, corner + half * hop, pitch, parts, table, work, HALVES + (right if half else left)
                    )
                share, counted = filter_tile(work, left, right, parts, table, amounts[i, j], scale)
                kept[i, j] = share
            if unfinished or counted:
                store_half(total, corner, pitch, parts, table, work, SUMS + left)
            loaded, unfinished = wanted, counted
