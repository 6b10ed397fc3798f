"""A block of the image with its surroundings, as unit phasors in scratch planes.

An `image` is the tuple (psi, valid, weights, width, planes), of flat arrays; `weights` may be empty.
`planes` is float32 scratch, and a plane is named by where it starts. In a plane, pixel (y, x) of the block
is entry CORNER + y * STRIDE + x. Beyond HALO pixels from the block, outside the image and at invalid pixels
the phasor is zero, so sums and products can run over a whole plane in one flat loop.
"""

import numpy as np
from shared.elementary import as_turns, cosine, sine

# Parts of an image.
PSI = 0
WIDTH = 3
PLANES = 4

BLOCK = 16
HALO = 4
STRIDE = BLOCK + 2 * HALO + 1
CORNER = (HALO + 1) * STRIDE + HALO
# The rows that hold pixels lie between a blank row above and one below.
FIRST = STRIDE
LAST = (BLOCK + 2 * HALO + 1) * STRIDE
PLANE = 672  # LAST + STRIDE, rounded up to whole cache lines

REAL = 0 * PLANE
IMAG = 1 * PLANE
VALID = 2 * PLANE
WEIGHT = 3 * PLANE
RIGHT = 4 * PLANE  # three planes; see take_steps
DOWN = 7 * PLANE
FOLDED = 10 * PLANE
SPARE = 11 * PLANE  # the rest


def copy_window(array, width, top, left, planes, plane):
    """Copy the window of a flat image into a plane."""
    first_row, first_column = max(top - HALO, 0), max(left - HALO, 0)
    rows = min(top + BLOCK + HALO, len(array) // width) - first_row
    columns = min(left + BLOCK + HALO, width) - first_column
    if rows < BLOCK + 2 * HALO or columns < BLOCK + 2 * HALO:
        fill(planes, plane, np.float32(0))
    for y in range(rows):
        source = abs((first_row + y) * width + first_column)
        target = abs(plane + CORNER + (first_row + y - top) * STRIDE + first_column - left)
        if columns == BLOCK + 2 * HALO:
            # A constant length needs no loop.
            copy_row(array, source, planes, target, BLOCK + 2 * HALO)
        else:
            copy_row(array, source, planes, target, columns)


def copy_row(source, start, target, place, length):
    # omp simd
    for x in range(length):
        target[place + x] = source[start + x]


def fill(planes, plane, value):
    first = abs(plane + FIRST)
    for i in range(LAST - FIRST):
        planes[first + i] = value


def load_window(image, top, left):
    """Fill the planes from REAL to DOWN for the block whose first pixel is (top, left)."""
    psi, valid, weights, width, planes = image
    copy_window(psi, width, top, left, planes, REAL)
    copy_window(valid, width, top, left, planes, VALID)
    if len(weights) > 0:
        copy_window(weights, width, top, left, planes, WEIGHT)
    else:
        fill(planes, WEIGHT, np.float32(1))
    # omp simd
    for i in range(FIRST, LAST):
        turns = as_turns(planes[REAL + i])
        planes[REAL + i] = cosine(turns) * planes[VALID + i]
        planes[IMAG + i] = sine(turns) * planes[VALID + i]
    take_steps(planes, 1, RIGHT)
    take_steps(planes, STRIDE, DOWN)


def take_steps(planes, stride, steps):
    """Fill three planes with z[q] · conj(z[p]), for q `stride` after p: real, imaginary, and 1 if live."""
    q, out = abs(FIRST + stride), abs(FIRST + steps)
    # omp simd
    for i in range(LAST - FIRST):
        p = FIRST + i
        planes[out + i] = planes[REAL + q + i] * planes[REAL + p] + planes[IMAG + q + i] * planes[IMAG + p]
        planes[out + PLANE + i] = (
            planes[IMAG + q + i] * planes[REAL + p] - planes[REAL + q + i] * planes[IMAG + p]
        )
        planes[out + 2 * PLANE + i] = planes[VALID + q + i] * planes[VALID + p]


def fold(planes, source, length):
    """Add five consecutive stretches of `length` entries together, into FOLDED."""
    first, gap = abs(source), abs(length)
    # omp simd
    for i in range(gap):
        pair = planes[first + i] + planes[first + gap + i]
        planes[FOLDED + i] = (
            pair + planes[first + 2 * gap + i] + planes[first + 3 * gap + i] + planes[first + 4 * gap + i]
        )


def total(planes, plane):
    """The sum of a plane. The compiler may not reorder a plain sum of floats, so it would not vectorize one."""
    fold(planes, plane + FIRST, (LAST - FIRST) // 5)
    fold(planes, FOLDED, (LAST - FIRST) // 25)
    result = 0.0
    for i in range(0, (LAST - FIRST) // 25, 4):
        result += (planes[FOLDED + i] + planes[FOLDED + i + 1]) + (
            planes[FOLDED + i + 2] + planes[FOLDED + i + 3]
        )
    return result


def mean_step(planes, steps):
    """The mean over the window: its angle is the slope, and its length the slope's coherence."""
    return complex(total(planes, steps), total(planes, steps + PLANE)) / max(
        total(planes, steps + 2 * PLANE), 1.0
    )
