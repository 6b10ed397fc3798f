"""Steps that fill the table of seams, in the order of their pairs. `seams` describes the table."""

from tiled.tiling import index, rectangle, rim_sides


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


def rim_pixels(tiles, tile, stride, place):
    """The pixel at a place in a tile's rim, counted from the rim's start, and the distance to the next."""
    top, left, height, width = rectangle(tiles, tile)
    corner = top * stride + left
    _, bottom_side, left_side, right_side = rim_sides(0, height, width)
    if place < bottom_side:
        return corner + place, 1
    if place < left_side:
        return corner + (height - 1) * stride + place - bottom_side, 1
    if place < right_side:
        return corner + (place - left_side) * stride, stride
    return corner + (place - right_side) * stride + width - 1, stride


def sort_samples(labels, pixel_a, pixel_b, step, rims, start_a, start_b, length, keys):
    """Move a seam's valid samples to its front, in the order of their pairs of labels; return their number.

    `keys` gets each pair, as 256 × the label in tile a + the label in tile b.
    """
    count = 0
    for i in range(length):
        label_a, label_b = int(labels[index(pixel_a + i * step)]), int(labels[index(pixel_b + i * step)])
        if label_a > 0 and label_b > 0:
            key, sample_a, sample_b = 256 * label_a + label_b, rims[start_a + i], rims[start_b + i]
            place = count
            while place > 0 and keys[place - 1] > key:
                keys[place] = keys[place - 1]
                rims[start_a + place], rims[start_b + place] = (
                    rims[start_a + place - 1],
                    rims[start_b + place - 1],
                )
                place -= 1
            keys[place], rims[start_a + place], rims[start_b + place] = key, sample_a, sample_b
            count += 1
    return count
