"""How the kernels see a tile, and the unit in which they count phase.

A tile's rim holds one number for each pixel along each of its four sides: what the local solution adds
to ψ there, in steps. On the bottom and right sides it includes the cycles that wrapping adds on the way
out. Eq. (2) is then one tile's rim less its neighbour's, and both are contiguous.
"""

import numpy as np

STEPS_PER_CYCLE = 256.0
ROUNDER = 1.5 * 2**23  # a float32 of this size has no bits left for a fraction


def index(value):
    """An index known not to be negative. Saying so drops the wrap-around test, which would prevent SIMD."""
    return int(value) & (2**62 - 1)


def rectangle(tiles, tile):
    """Top, left, height and width."""
    return index(tiles[tile, 0]), index(tiles[tile, 1]), index(tiles[tile, 2]), index(tiles[tile, 3])


def rim_sides(start, height, width):
    """Where the top, bottom, left and right sides begin in a rim that begins at `start`."""
    top = index(start)
    return top, top + width, top + 2 * width, top + 2 * width + height


def rounded(value):
    """The nearest whole float32, ties to even. Unlike rint, this vectorizes on every processor."""
    return (value + np.float32(ROUNDER)) - np.float32(ROUNDER)


def in_steps(value, origin):
    """A value of ψ as float32 steps. Radians count from `origin`, the image's first value, for precision."""
    if isinstance(value, np.uint8):
        steps = np.float32(value)
    else:
        steps = np.float32(value - origin) * np.float32(STEPS_PER_CYCLE / (2 * np.pi))
    return steps


def plus_cycles(value, cycles):
    """A value of ψ plus whole cycles, in radians."""
    if isinstance(value, np.uint8):
        phase = (np.float32(value) + cycle_steps(cycles)) * np.float32(2 * np.pi / STEPS_PER_CYCLE)
    else:
        phase = value + type(value)(cycles) * type(value)(2 * np.pi)
    return phase


def lesser(p, q):
    return p if p < q else q


def cycle_steps(cycles):
    return np.float32(STEPS_PER_CYCLE) * np.float32(cycles)


def nearest_cycles(steps):
    return rounded(steps * np.float32(1 / STEPS_PER_CYCLE))


def triangle_wave(steps, delay):
    """A cheap cosine of an angle in steps, late by `delay` cycles: 1/4 at 0, −1/4 half a cycle away."""
    cycles = steps * np.float32(1 / STEPS_PER_CYCLE) - np.float32(delay)
    return np.float32(0.25) - abs(cycles - rounded(cycles))


def mean_direction(cosines, sines, near):
    """The circular mean, in whole steps, of angles whose triangle waves have these sums; `near` picks the cycle."""
    share = np.float32(cosines / (abs(cosines) + abs(sines) + np.float32(1e-9)))
    turn = rounded(np.float32(STEPS_PER_CYCLE / 4) * (np.float32(1) - share))
    centre = turn if sines >= 0 else -turn
    return centre + cycle_steps(nearest_cycles(near - centre))
