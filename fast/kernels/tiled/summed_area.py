"""A summed-area table, kept only at the rows and columns where a tile can begin or end.

For such a row y and column x, ``table[rows[y], columns[x]]`` is the sum of the scores of the cells
above and to the left of pixel (y, x). Any other row or column shares the place of the next kept one.
A quadtree with tiles of side 8 needs a sixteenth of the whole table.
"""

import numpy as np


def empty_table(rows, columns):
    return np.zeros((rows[-1] + 1, columns[-1] + 1), np.int64)


def store_row(table, rows, columns, y, column_sums):
    """Fill in row `y`, if it is kept, from the sums down each column of the cells above it."""
    if y + 1 == len(rows) or rows[y + 1] != rows[y]:
        accumulate(column_sums, columns, table[rows[y]])


def accumulate(column_sums, columns, row):
    total = 0
    for x in range(len(column_sums)):
        total += column_sums[x]
        row[np.uint64(columns[x + 1])] = total  # unsigned, so that no test for a negative index is made


def tile_score(table, rows, columns, y, x, height, width):
    """The sum over the cells wholly inside a tile."""
    top, bottom = rows[y], rows[y + height - 1]
    left, right = columns[x], columns[x + width - 1]
    score: int = table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left]
    return score
