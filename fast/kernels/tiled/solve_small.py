"""The whole local solve of small tiles of one width and any heights.

A matrix takes the DCT of each row. That leaves a tridiagonal system down each column, which elimination
solves for all frequencies side by side, and a second matrix takes the inverse DCT.
"""

import numpy as np
from shared.scalars import index
from tiled.posing import pose_tile, read_differences
from tiled.products import times_matrix
from tiled.settling import settle_tile
from tiled.tiling import corner_of


def find_pivots(eigenvalues, rows):
    """One over the pivot of each row, by frequency: if more rows follow, and if it is a tile's last."""
    pitch = len(eigenvalues)
    inner, last = np.empty(rows * pitch, np.float32), np.empty(rows * pitch, np.float32)
    carried = np.zeros(pitch)
    for y in range(rows):
        line = index(y * pitch)
        # omp simd
        for k in range(pitch):
            pivot = carried[k] - eigenvalues[k]  # a sum of positive terms, so no digit is lost
            inner[line + k] = np.float32(1.0 / (pivot + 1.0))
            last[line + k] = np.float32(1.0 / pivot) if pivot > 0 else np.float32(0)
            carried[k] = pivot / (pivot + 1.0)
    return inner, last


def solve_columns(height, pitch, inner, last, spectra):
    for y in range(height - 1):
        line, below = index(y * pitch), index((y + 1) * pitch)
        # omp simd
        for k in range(pitch):
            spectra[below + k] += inner[line + k] * spectra[line + k]
    bottom = index((height - 1) * pitch)
    # omp simd
    for k in range(pitch):
        spectra[bottom + k] *= -last[bottom + k]
    total = 0.0  # of frequency 0, whose constant is free
    for step in range(height - 1):
        line, below = index(bottom - (step + 1) * pitch), index(bottom - step * pitch)
        # omp simd
        for k in range(pitch):
            spectra[line + k] = inner[line + k] * (spectra[below + k] - spectra[line + k])
        total += spectra[line]
    mean = np.float32(total / height)
    for y in range(height):
        spectra[index(y * pitch)] -= mean


# pythran export solve(float32[:], float64[:], (float32[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float32[:])
# pythran export solve(float32[:], float64[:], (float64[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float64[:])
# pythran export solve(float32[:], float64[:], (uint8[:], int, int64[:, 4] order(C), int32[:]), int32[:], bool, bool, float32[:], float32[:])
def solve(matrices, eigenvalues, image, members, integrate, congruent, rims, phase):
    """Solve the tiles listed in `members` into `phase` and `rims`.

    `matrices` are the DCT and its inverse. They and the `eigenvalues` are padded with zeros to whole vectors.
    """
    psi, stride, tiles, rim_starts = image
    width, pitch = index(tiles[members[0], 3]), len(eigenvalues)
    rows: int = 0
    for member in members:
        rows = max(rows, index(tiles[member, 2]))
    inner, last = find_pivots(eigenvalues, rows)
    right, down = np.zeros((rows + 1) * pitch, np.float32), np.zeros((rows + 1) * pitch, np.float32)
    fits, spectra = np.zeros(rows * pitch, np.float32), np.zeros(rows * pitch, np.float32)
    sums, waves = np.empty(width), np.empty(2 * width, np.float32)
    for tile in members:
        corner, height, rim = corner_of(tiles, tile, stride), index(tiles[tile, 2]), index(rim_starts[tile])
        read_differences(psi, stride, corner, height, width, pitch, right, down, rims, rim)
        if pose_tile(height, width, pitch, right, down, integrate, fits, 0, sums):
            times_matrix(fits, height, pitch, matrices, 0, spectra)
            solve_columns(height, pitch, inner, last, spectra)
            times_matrix(spectra, height, pitch, matrices, pitch * pitch, fits)
        settle_tile(psi, stride, corner, height, width, pitch, fits, 0, congruent, waves, rims, rim, phase)
