"""The passes of a solve along a side of 8, 16 or 32: one codelet does all the work on a strip."""

from generated.short_codelets import (
    across_8,
    across_16,
    across_32,
    down_8,
    down_16,
    down_32,
    up_8,
    up_16,
    up_32,
)
from tiled.strips import column_strips, from_square, pitch, row_major, row_strips


def down_with(codelet, rhs, start, rows, tiles, height, width):
    for x in range(width // 8):
        source = from_square(row_major(start, height, width), 0, x)
        target = from_square(row_strips(height, width), 0, x)
        codelet(rhs, rows, source, target, tiles, width, pitch(width))


def across_with(codelet, rows, gains, columns, tiles, height, width):
    for y in range(height // 8):
        source = from_square(row_strips(height, width), y, 0)
        target = from_square(column_strips(height, width), y, 0)
        codelet(rows, columns, gains, source, target, tiles, 8 * y * width, pitch(height))


def up_with(codelet, columns, solution, start, tiles, height, width):
    for x in range(width // 8):
        source = from_square(column_strips(height, width), 0, x)
        target = from_square(row_major(start, height, width), 0, x)
        codelet(columns, solution, source, target, tiles, width)


def short_down(rhs, start, rows, tiles, height, width):
    if height == 8:
        down_with(down_8, rhs, start, rows, tiles, 8, width)
    elif height == 16:
        down_with(down_16, rhs, start, rows, tiles, 16, width)
    else:
        down_with(down_32, rhs, start, rows, tiles, 32, width)


def short_across(rows, gains, columns, tiles, height, width):
    if width == 8:
        across_with(across_8, rows, gains, columns, tiles, height, 8)
    elif width == 16:
        across_with(across_16, rows, gains, columns, tiles, height, 16)
    else:
        across_with(across_32, rows, gains, columns, tiles, height, 32)


def short_up(columns, solution, start, tiles, height, width):
    if height == 8:
        up_with(up_8, columns, solution, start, tiles, 8, width)
    elif height == 16:
        up_with(up_16, columns, solution, start, tiles, 16, width)
    else:
        up_with(up_32, columns, solution, start, tiles, 32, width)
