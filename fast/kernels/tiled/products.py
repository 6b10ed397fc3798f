"""A row times a matrix, which works along a row with no transposition: each entry is broadcast.

A matrix is stored in squares of 8 × 8, row after row of them, so that its entries are read in order.
"""

import numpy as np
from shared.scalars import index


def times_matrix(source, rows, side, matrices, first, target):
    """Multiply `rows` rows by the square matrix that begins at `first`, into the same place in `target`.

    `side` is a multiple of 8. What `target` holds beforehand must be finite.
    """
    for part in range(side // 8):
        kept = np.float32(min(part, 1))
        for row in range(rows):
            here = index(row * side + 8 * part)
            a, b, c, d = source[here], source[here + 1], source[here + 2], source[here + 3]
            e, f, g, h = source[here + 4], source[here + 5], source[here + 6], source[here + 7]
            for strip in range(side // 8):
                square = index(first + 8 * part * side + 64 * strip)
                there = index(row * side + 8 * strip)
                # omp simd
                for lane in range(8):
                    i = square + lane
                    even = (
                        a * matrices[i] + c * matrices[i + 16] + e * matrices[i + 32] + g * matrices[i + 48]
                    )
                    odd = (
                        b * matrices[i + 8]
                        + d * matrices[i + 24]
                        + f * matrices[i + 40]
                        + h * matrices[i + 56]
                    )
                    carried = odd + kept * target[there + lane]
                    target[there + lane] = even + (carried if side > 8 else odd)
