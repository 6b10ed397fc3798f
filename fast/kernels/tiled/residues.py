"""Residues, a row of cells at a time, alone or fused with their summed-area table.

The raw differences around a cell cancel, so its charge is the sum of the whole cycles that
wrapping adds to its edges: an integer, whatever the input's type.
"""

import numpy as np
from shared.wrapping import edge_cycles
from tiled.summed_area import empty_table, store_row


def wrap_row(psi, y, rightward, balance, downward):
    """The cycles on the edges of the cells above pixel row `y`. Call for every row in turn, from 0.

    `balance` is top edge less bottom edge; `rightward` carries the bottom edges over to the next call.
    """
    above = y - 1 if y > 0 else 0
    last = len(rightward)
    for x in range(last):
        downward[x] = edge_cycles(psi[above, x], psi[y, x])
        bottom = edge_cycles(psi[y, x], psi[y, x + 1])
        balance[x] = rightward[x] - bottom
        rightward[x] = bottom
    downward[last] = edge_cycles(psi[above, last], psi[y, last])


# pythran export residues(float32[:, :] order(C))
# pythran export residues(float64[:, :] order(C))
# pythran export residues(uint8[:, :] order(C))
def residues(psi):
    """The charges, int8 (H − 1, W − 1)."""
    height, width = psi.shape
    result = np.empty((height - 1, width - 1), np.int8)
    rightward = np.zeros(width - 1, np.int32)
    downward = np.zeros(width, np.int32)
    balance = np.zeros(width - 1, np.int32)
    for y in range(height):
        wrap_row(psi, y, rightward, balance, downward)
        if y > 0:
            store_charges(balance, downward, result[y - 1])
    return result


def store_charges(balance, downward, row):
    # omp simd
    for x in range(len(balance)):
        row[x] = balance[x] + downward[x + 1] - downward[x]


# pythran export residue_table(float32[:, :] order(C), int64[:], int64[:])
# pythran export residue_table(float64[:, :] order(C), int64[:], int64[:])
# pythran export residue_table(uint8[:, :] order(C), int64[:], int64[:])
def residue_table(psi, rows, columns):
    """The summed-area table of the absolute charges, without a map of them."""
    height, width = psi.shape
    table = empty_table(rows, columns)
    rightward = np.zeros(width - 1, np.int32)
    downward = np.zeros(width, np.int32)
    balance = np.zeros(width - 1, np.int32)
    column_sums = np.zeros(width - 1, np.int32)
    for y in range(height):
        wrap_row(psi, y, rightward, balance, downward)
        if y > 0:
            for x in range(width - 1):
                column_sums[x] += abs(balance[x] + downward[x + 1] - downward[x])
            store_row(table, rows, columns, y, column_sums)
    return table
