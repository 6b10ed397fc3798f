"""The whole local solve of square tiles whose side is a constant, so that every loop unrolls.

A tile's rows stay as they lie in the image, with neighbouring columns in the SIMD lanes. Codelets take the
DCT of the columns. Each frequency is then one row, and `matrices` has one matrix for it, which does the DCT
of that row, the division by the eigenvalues and the inverse DCT.
"""

import numpy as np
from shared.scalars import index
from tiled.posing import pose_tile, read_differences
from tiled.products import times_matrices
from tiled.settling import finish_rim, lowest, mean_direction, sum_waves, write_tile
from tiled.tiling import corner_of

BATCH_PIXELS = 1024  # each step runs over this many, so that one tile's waits overlap the next one's work


def solve_batch(side, forward, inverse, matrices, count, unsolved, fits, spectra):
    """Solve and quantize the frames that begin at the first `count` entries of `unsolved`."""
    forward(fits, spectra, unsolved, count, side)
    for i in range(count):
        times_matrices(spectra, unsolved[i], side, side, matrices, 0, side * side, fits)
    inverse(fits, fits, unsolved, count, side)


def find_constants(psi, stride, corners, count, side, fits, congruent, waves, constants):
    """Fill the first third of `constants`; the rest is scratch."""
    sines, near = index(len(corners)), index(2 * len(corners))
    if congruent:
        for slot in range(count):
            sums = sum_waves(psi, stride, corners[slot], side, side, side, fits, slot * side * side, waves)
            constants[slot], constants[sines + slot], constants[near + slot] = sums
        # omp simd
        for slot in range(count):
            constants[slot] = mean_direction(constants[slot], constants[sines + slot], constants[near + slot])
    else:
        for slot in range(count):
            constants[slot] = lowest(fits, slot * side * side, side * side)


def solve_squares(side, forward, inverse, matrices, image, members, integrate, congruent, rims, phase):
    """Solve the tiles listed in `members` into `phase` and `rims`."""
    psi, stride, tiles, rim_starts = image
    size = side * side
    slots = BATCH_PIXELS // size
    right, down = np.zeros(size + side, np.float32), np.zeros(size + side, np.float32)
    fits, spectra = np.empty(BATCH_PIXELS, np.float32), np.empty(BATCH_PIXELS, np.float32)
    sums, waves = np.empty(side), np.empty(2 * side, np.float32)
    corners, starts = np.empty(slots, np.int64), np.empty(slots, np.int64)
    unsolved, constants = np.empty(slots, np.int64), np.empty(3 * slots, np.float32)
    for first in range(0, len(members), slots):
        count, posed = min(slots, len(members) - first), 0
        for slot in range(count):
            tile = index(members[index(first + slot)])
            corners[slot], starts[slot] = corner_of(tiles, tile, stride), rim_starts[tile]
            read_differences(psi, stride, corners[slot], side, side, side, right, down, rims, starts[slot])
            unsolved[index(posed)] = slot * size
            posed += int(pose_tile(side, side, side, right, down, integrate, fits, slot * size, sums))
        solve_batch(side, forward, inverse, matrices, posed, unsolved, fits, spectra)
        find_constants(psi, stride, corners, count, side, fits, congruent, waves, constants)
        for slot in range(count):
            write_tile(
                psi,
                stride,
                corners[slot],
                side,
                side,
                side,
                fits,
                slot * size,
                congruent,
                constants[slot],
                phase,
            )
            finish_rim(side, side, side, fits, slot * size, constants[slot], rims, starts[slot])
