"""Work along one row of an image, over the runs of squares that need it.

An `image` is (psi, valid, weights, width), of flat arrays; `valid` and `weights` may be empty. `lines` is
scratch, and a *line* is the place in it of the row's first pixel.
"""

import numpy as np
from repair.cells import unsigned
from shared.elementary import as_turns, cosine, sine

from definitions.repair import SQUARE


def runs_in(flags, i):
    """The first pixel and the number of pixels of each run, in a row of flags with a blank square all round."""
    runs, start = [(0, 0)], 0
    runs.clear()  # Pythran learns the type of a list from what it first holds
    for j in range(1, flags.shape[1]):
        if j == flags.shape[1] - 1 or not flags[i, j]:
            if j - 1 > start:
                runs.append((SQUARE * start, SQUARE * (j - 1 - start)))
            start = j
    return runs


def clear(lines, line, count):
    first = unsigned(line)
    for x in range(count):
        lines[first + x] = 0


def mask(valid, pixel, count, lines, line):
    source, target = unsigned(pixel), unsigned(line)
    # omp simd
    for x in range(count if len(valid) > 0 else 0):
        lines[target + x] *= np.float32(np.int32(valid[source + x]))


def load_phasors(psi, valid, pixel, count, lines, real, imag):
    """Of unit length, or zero where invalid."""
    source, first, second = unsigned(pixel), unsigned(real), unsigned(imag)
    # omp simd
    for x in range(count):
        turns = as_turns(psi[source + x])
        lines[first + x] = cosine(turns)
        lines[second + x] = sine(turns)
    mask(valid, pixel, count, lines, real)
    mask(valid, pixel, count, lines, imag)
