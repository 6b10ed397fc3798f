"""The guide: the phase smoothed along its slope, in the blocks that are noisy. See reference/_repair/smoothing.py."""

import numpy as np
from repair.window import (
    BLOCK,
    CORNER,
    DOWN,
    FIRST,
    IMAG,
    LAST,
    PLANE,
    PLANES,
    PSI,
    REAL,
    RIGHT,
    SPARE,
    STRIDE,
    VALID,
    WEIGHT,
    WIDTH,
    copy_row,
    load_window,
    mean_step,
    total,
)
from shared.elementary import angle, as_turns, ramp

NOISY = 0.2
QUIET = 0.5
TEXTURED = 0.05
FLAT_BIAS = 0.02
HESITATION = 0.1
LEAST_WEIGHT = 0.01
LEAST_CELLS = 100
CHANCE = 10.0

# Two passes reach two rows beyond the block.
TOP = CORNER - 2 * STRIDE - 2
LENGTH = (BLOCK + 4) * STRIDE - 4


def mean_twist(planes):
    """The mean cosine of the mixed second difference, and the number of whole cells that it is taken over."""
    # omp simd
    for i in range(FIRST, LAST):
        top = RIGHT + i
        bottom = top + STRIDE
        planes[SPARE + i] = planes[top] * planes[bottom] + planes[top + PLANE] * planes[bottom + PLANE]
        planes[SPARE + PLANE + i] = planes[top + 2 * PLANE] * planes[bottom + 2 * PLANE]
    cells = total(planes, SPARE + PLANE)
    return total(planes, SPARE) / max(cells, 1.0), cells


def blend(planes, source, target, step, gain):
    """Add to each phasor its two neighbours `step` away, turned by the slope. Planes come in pairs."""
    gain_real, gain_imag = np.float32(gain.real), np.float32(gain.imag)
    before, centre, after = abs(source + TOP - step), abs(source + TOP), abs(source + TOP + step)
    out = abs(target + TOP)
    # omp simd
    for i in range(LENGTH):
        before_real = planes[before + i]
        before_imag = planes[before + PLANE + i]
        after_real = planes[after + i]
        after_imag = planes[after + PLANE + i]
        real = gain_real * (before_real + after_real) - gain_imag * (before_imag - after_imag)
        imag = gain_real * (before_imag + after_imag) + gain_imag * (before_real - after_real)
        planes[out + i] = (planes[centre + i] + real) * planes[VALID + TOP + i]
        planes[out + PLANE + i] = (planes[centre + PLANE + i] + imag) * planes[VALID + TOP + i]


def smooth_window(planes, right, down, strength):
    """Smooth the phasors, and leave the angles of the block in SPARE."""
    # omp simd
    for i in range(FIRST, LAST):
        weight = planes[WEIGHT + i] + np.float32(LEAST_WEIGHT)
        planes[REAL + i] *= weight
        planes[IMAG + i] *= weight
    right_gain = (right + FLAT_BIAS) * (strength / (abs(right + FLAT_BIAS) + HESITATION))
    down_gain = (down + FLAT_BIAS) * (strength / (abs(down + FLAT_BIAS) + HESITATION))
    for _ in range(2):
        blend(planes, REAL, SPARE, 1, right_gain)
        blend(planes, SPARE, REAL, STRIDE, down_gain)
    # omp simd
    for i in range(CORNER, CORNER + BLOCK * STRIDE):
        planes[SPARE + i] = angle(planes[REAL + i], planes[IMAG + i])


def guide_block(image, top, bottom, left, guide):
    """Smooth one block into `guide` if it is noisy. Returns whether it is no more coherent than chance."""
    width, planes = image[WIDTH], image[PLANES]
    load_window(image, top, left)
    right, down = mean_step(planes, RIGHT), mean_step(planes, DOWN)
    twist, cells = mean_twist(planes)
    strength = ramp(twist, QUIET, NOISY) * ramp(twist - abs(right) * abs(down), 2 * TEXTURED, TEXTURED)
    if strength > 0:
        smooth_window(planes, right, down, strength)
        for y in range(bottom - top):
            copy_row(
                planes,
                SPARE + CORNER + y * STRIDE,
                guide,
                abs((top + y) * width + left),
                min(BLOCK, width - left),
            )
    return cells >= LEAST_CELLS and cells * (abs(right) ** 2 + abs(down) ** 2 + twist**2 / 2) < CHANCE


# pythran export mark_blocks(int8[:, :] order(C), bool[:, :] order(C))
def mark_blocks(charges, marked):
    """Mark the blocks in which a cell with a residue has its upper left pixel."""
    height, width = charges.shape
    for top in range(0, height, BLOCK):
        found = np.zeros(width + BLOCK, np.int8)
        for y in range(top, min(top + BLOCK, height)):
            found[:width] |= charges[y]
        for left in range(0, width, BLOCK):
            marked[top // BLOCK, left // BLOCK] = np.any(found[left : left + BLOCK])


# pythran export smooth_strip((float32[:], uint8[:], float32[:], int, float32[:]), bool[:, :] order(C), int, int, float32[:], bool[:, :] order(C))
def smooth_strip(image, chosen, start, stop, guide, incoherent):
    """Fill rows `start` to `stop` of `guide`, from −π to π; flag incoherent blocks among the `chosen`."""
    psi, width = image[PSI], image[WIDTH]
    for top in range(start, stop, BLOCK):
        bottom = min(top + BLOCK, stop)
        first = abs(top * width)
        # omp simd
        for i in range((bottom - top) * width):
            guide[first + i] = as_turns(psi[first + i]) * np.float32(2 * np.pi)
        for left in range(0, width, BLOCK):
            if chosen[top // BLOCK, left // BLOCK]:
                incoherent[top // BLOCK, left // BLOCK] = guide_block(image, top, bottom, left, guide)
