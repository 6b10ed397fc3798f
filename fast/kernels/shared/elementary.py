"""Elementary functions in float32, good to about 1e-4. Unlike the library's, they vectorize."""

import numpy as np

PI = np.float32(np.pi)
ZERO = np.float32(0)
ONE = np.float32(1)
# Adding this to a float32 below 2²² leaves no bits for a fraction.
ROUNDER = np.float32(1.5 * 2**23)


def smaller(a, b):
    return a if a < b else b


def larger(a, b):
    return a if a > b else b


def nearest_whole(x):
    return (x + ROUNDER) - ROUNDER


def as_turns(radians):
    """The angle in cycles, from −½ to ½."""
    turns = radians * np.float32(0.5 / np.pi)
    return turns - nearest_whole(turns)


def quartic(x, c0, c1, c2, c3, c4):
    total = np.float32(c3) + x * np.float32(c4)
    total = np.float32(c2) + x * total
    total = np.float32(c1) + x * total
    return np.float32(c0) + x * total


def cosine(turns):
    return quartic(turns * turns, 0.9999589, -19.73094, 64.67133, -82.39015, 45.61973)


def sine(turns):
    return turns * quartic(turns * turns, 6.283054, -41.33112, 81.36547, -74.47079, 32.76853)


def angle(real, imag):
    """The argument of a complex number, in radians; 0 for zero.

    It measures from the diagonal, which needs no choice of octant. Given one, the compiler works out both ways.
    """
    across: np.float32 = abs(real) + np.float32(1e-30)
    ratio: np.float32 = (across - abs(imag)) / (across + abs(imag))
    turn: np.float32 = ratio * quartic(
        ratio * ratio, 0.99985552, -0.33012522, 0.17938832, -0.08396621, 0.02024575
    )
    from_above: np.float32 = np.copysign(np.float32(np.pi / 4) + turn, real + ZERO)
    return np.float32(np.copysign(np.float32(np.pi / 2) - from_above, imag))


def decay(x):
    """exp(−x), as the 16th power of a Taylor polynomial. Beyond 16 it stays at about 1e-7."""
    power: np.float32 = quartic(smaller(x, np.float32(16)) * np.float32(-1 / 16), 1, 1, 1 / 2, 1 / 6, 1 / 24)
    power *= power
    power *= power
    power *= power
    return power * power


def ramp(value, start, span):
    """0 up to `start`, and 1 from `start + span` on."""
    return min(max((value - start) / span, 0.0), 1.0)
