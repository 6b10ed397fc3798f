"""The passes of a solve along a side of 64 or more: a program of small codelets runs over the strips.

A large tile is taken a band of strips at a time, so that the band stays in cache for the whole program.
A group of several tiles is always small enough to be one band.
"""

from generated.long_codelets import run_codelet
from tiled.strips import (
    column_strips,
    copy_squares,
    from_square,
    pitch,
    row_major,
    row_strips,
    transpose_squares,
)

BAND_PIXELS = 8192


def strips_in_band(length, breadth):
    """At least four where there are as many, to share the cost of decoding each step."""
    return min(breadth, max(32, BAND_PIXELS // length)) // 8


def run(program, buffer, start, strips, length):
    numbers, rows, factors = program
    for step in range(len(numbers)):
        run_codelet(numbers[step], buffer, start, strips, pitch(length), rows[step], factors[step])


def apply_gains(rows, start, gains, first_gain, width):
    here = abs(start)
    there = abs(first_gain)
    for x in range(width):
        # omp simd
        for lane in range(8):
            rows[here + 8 * x + lane] *= gains[there + 8 * x + lane]


def long_down(forward, rhs, start, columns, rows, tiles, height, width):
    """`columns` is only work space here."""
    band = strips_in_band(height, width)
    counts = tiles, height // 8, band
    work = column_strips(height, width)
    for x in range(0, width // 8, band):
        copy_squares(rhs, from_square(row_major(start, height, width), 0, x), columns, work, counts)
        run(forward, columns, 0, tiles * band, height)
        transpose_squares(columns, work, rows, from_square(row_strips(height, width), 0, x), counts)


def long_across(forward, inverse, rows, gains, columns, tiles, height, width):
    band = strips_in_band(width, height)
    counts = tiles, band, width // 8
    for y in range(0, height // 8, band):
        source = from_square(row_strips(height, width), y, 0)
        run(forward, rows, source[0], tiles * band, width)
        for strip in range(tiles * band):
            apply_gains(rows, source[0] + strip * pitch(width), gains, (y + strip % band) * 8 * width, width)
        run(inverse, rows, source[0], tiles * band, width)
        transpose_squares(rows, source, columns, from_square(column_strips(height, width), y, 0), counts)


def long_up(inverse, columns, solution, start, tiles, height, width):
    band = strips_in_band(height, width)
    counts = tiles, height // 8, band
    for x in range(0, width // 8, band):
        source = from_square(column_strips(height, width), 0, x)
        run(inverse, columns, source[0], tiles * band, height)
        copy_squares(columns, source, solution, from_square(row_major(start, height, width), 0, x), counts)
