"""Steps that fill the table of seams, in the order of their pairs. `seams` describes the table."""

from shared.scalars import index
from tiled.tiling import rectangle, rim_sides


def put_seam(pairs, spans, seam, a, b, start_a, start_b, length):
    row = index(seam)
    pairs[row, 0], pairs[row, 1] = a, b
    spans[row, 0], spans[row, 1], spans[row, 2] = start_a, start_b, length


def pair_key(pairs, seam):
    return (int(pairs[index(seam), 0]) << 32) + pairs[index(seam), 1]


def keep_order(pairs, spans, seam, way):
    """Move a new seam up (`way` = −1) or down (1) the list, as far as the order of pairs requires."""
    row = int(seam)
    while 0 <= row + way < len(pairs) and way * (pair_key(pairs, row) - pair_key(pairs, row + way)) > 0:
        for column in range(2):
            pairs[row, column], pairs[row + way, column] = (
                int(pairs[row + way, column]),
                int(pairs[row, column]),
            )
        for column in range(3):
            spans[row, column], spans[row + way, column] = (
                int(spans[row + way, column]),
                int(spans[row, column]),
            )
        row += way


def seams_below(tiles, rim_starts, a, skyline, pairs, spans, first):
    """Put the seams along the bottom of tile a before row `first`, and return the new first row."""
    _, left, height, width = rectangle(tiles, a)
    _, bottom_side, _, _ = rim_sides(rim_starts[a], height, width)
    seam = int(first)
    end = left + width
    while end > left and skyline[index(end - 1)] >= 0:
        b = index(skyline[index(end - 1)])
        x = max(left, int(tiles[b, 1]))
        seam -= 1
        put_seam(pairs, spans, seam, a, b, bottom_side + x - left, rim_starts[b] + x - tiles[b, 1], end - x)
        end = x
    return seam


def seams_beside(tiles, rim_starts, a, on_left, skyline, beneath, pairs, spans, first):
    """As `seams_below`, along the left or the right side."""
    top, left, height, width = rectangle(tiles, a)
    _, _, left_side, right_side = rim_sides(rim_starts[a], height, width)
    seam = int(first)
    b = int(skyline[left - 1 if on_left else left + width])  # column −1 is the border too
    while b >= 0 and tiles[index(b), 0] < top + height:
        y, _, b_height, b_width = rectangle(tiles, index(b))
        _, _, b_left_side, b_right_side = rim_sides(rim_starts[index(b)], b_height, b_width)
        start_a = (left_side if on_left else right_side) + y - top
        start_b = b_right_side if on_left else b_left_side
        length = min(b_height, top + height - y)
        seam -= 1
        put_seam(pairs, spans, seam, a, b, start_a, start_b, length)
        keep_order(pairs, spans, seam, 1)
        b = int(beneath[index(2 * b + on_left)])
    return seam
