"""Operations on one number, in the forms that let a loop around them vectorize."""

DOUBLE_ROUNDER = 1.5 * 2.0**52  # a float64 of this size has no bits left for a fraction


def index(value):
    """An index known not to be negative. Saying so drops the wrap-around test, which would prevent SIMD."""
    return int(value) & (2**62 - 1)


def nearest_whole_double(value):
    """Ties go to even. Unlike rint, this vectorizes on every processor."""
    return (value + DOUBLE_ROUNDER) - DOUBLE_ROUNDER
