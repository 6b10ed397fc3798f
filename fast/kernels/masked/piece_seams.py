"""Find the tiles that a mask cuts, and split their seams. `piece_assembly` describes pieces and labels."""

import numpy as np
from shared.scalars import index
from tiled.seam_table import keep_order, put_seam
from tiled.tiling import rectangle, rim_sides, shelf_end

from definitions.tiled import PIECE_SIDE, SHORT_SEAM, SHORT_SEAM_TRUST


# pythran export classify(uint8[:], int, int64[:, 4] order(C), bool[:], bool[:])
def classify(valid, stride, tiles, whole, ragged):
    """Say which tiles have only valid pixels, and which have some. Returns the longest side of the second."""
    columns = np.empty(stride, np.int32)
    first = longest = 0
    while first < len(tiles):
        end = shelf_end(tiles, first)
        top, left, height, _ = rectangle(tiles, first)
        length = index(tiles[end - 1, 1] + tiles[end - 1, 3] - left)
        for x in range(length):
            columns[x] = 0
        for y in range(0, height - 3, 4):  # bytes are added four rows at a time, before they are widened
            a, b = index((top + y) * stride + left), index((top + y + 1) * stride + left)
            c, d = index((top + y + 2) * stride + left), index((top + y + 3) * stride + left)
            # omp simd
            for x in range(length):
                columns[x] += np.uint8(valid[a + x] + valid[b + x] + valid[c + x] + valid[d + x])
        for y in range(height - height % 4, height):
            start = index((top + y) * stride + left)
            # omp simd
            for x in range(length):
                columns[x] += valid[start + x]
        for tile in range(first, end):
            column, width, count = index(tiles[tile, 1] - left), index(tiles[tile, 3]), np.int32(0)
            for x in range(width):
                count += columns[column + x]
            whole[tile] = count == height * width
            ragged[tile] = 0 < count < height * width
            longest = max(longest, int(ragged[tile]) * max(height, width))
        first = end
    return longest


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


# pythran export split_seams(uint8[:], int, int64[:, 4] order(C), bool[:], int32[:], int32[:], int32[:, 2] order(C), int32[:, 3] order(C), float32[:], int32[:, 2] order(C), int32[:, 3] order(C))
def split_seams(
    labels, stride, tiles, whole, rim_starts, first_pieces, pairs, spans, rims, piece_pairs, piece_spans
):
    """Split the seams between tiles into seams between their pieces, and return how many there are.

    Each sample of a rim belongs to one seam, so it can be moved within it.
    """
    keys = np.empty(PIECE_SIDE, np.int64)  # only the seams of ragged tiles are split
    count = 0
    for seam in range(len(pairs)):
        a, b = index(pairs[seam, 0]), index(pairs[seam, 1])
        start_a, start_b = index(spans[seam, 0]), index(spans[seam, 1])
        if whole[a] and whole[b]:
            put_seam(
                piece_pairs,
                piece_spans,
                count,
                first_pieces[a],
                first_pieces[b],
                start_a,
                start_b,
                spans[seam, 2],
            )
            count += 1
            continue
        if first_pieces[a] == first_pieces[a + 1] or first_pieces[b] == first_pieces[b + 1]:
            continue
        pixel_a, step = rim_pixels(tiles, a, stride, start_a - rim_starts[a])
        pixel_b, _ = rim_pixels(tiles, b, stride, start_b - rim_starts[b])
        samples = sort_samples(labels, pixel_a, pixel_b, step, rims, start_a, start_b, spans[seam, 2], keys)
        first = 0
        for i in range(samples):
            if i + 1 == samples or keys[i + 1] != keys[i]:
                piece_a, piece_b = first_pieces[a] + (keys[i] >> 8) - 1, first_pieces[b] + (keys[i] & 255) - 1
                put_seam(
                    piece_pairs,
                    piece_spans,
                    count,
                    piece_a,
                    piece_b,
                    start_a + first,
                    start_b + first,
                    i + 1 - first,
                )
                keep_order(piece_pairs, piece_spans, count, -1)
                count += 1
                first = i + 1
    return count


# pythran export distrust_short_seams(float64[:], int32[:, 3] order(C))
def distrust_short_seams(weights, spans):
    for seam in range(len(weights)):
        weights[seam] *= SHORT_SEAM_TRUST if spans[seam, 2] <= SHORT_SEAM else 1.0
