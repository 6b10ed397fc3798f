"""Find the tiles that a mask cuts, and split their seams. `piece_assembly` describes pieces and labels."""

import numpy as np
from shared.scalars import index
from tiled.layout import lay_out
from tiled.seam_table import keep_order, put_seam
from tiled.tiling import rectangle, rim_sides, shelf_end

from definitions.tiled import PIECE_SIDE, SHORT_SEAM, SHORT_SEAM_TRUST


def classify(valid, stride, tiles):
    """Which tiles have only valid pixels; the ragged ones, which have some; and the longest side of those.

    Also `label_starts`, and a zero followed by the number of pieces in each tile, which is 0 if it is ragged.
    """
    whole, ragged = np.empty(len(tiles), np.bool_), np.empty(len(tiles), np.int32)
    label_starts, counts = np.empty(len(tiles), np.int64), np.zeros(len(tiles) + 1, np.int32)
    columns = np.empty(stride, np.int32)
    first = longest = found = 0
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
            full, some = count == height * width, int(count > 0) & int(count < height * width)
            whole[tile], counts[tile + 1], ragged[index(found)] = full, int(full), tile
            found += some
            label_starts[tile] = some * found * PIECE_SIDE * PIECE_SIDE
            longest = max(longest, some * max(height, width))
        first = end
    return whole, ragged[:found].copy(), longest, label_starts, counts


# pythran export lay_out_masked(uint8[:], int, int64[:, 4] order(C))
def lay_out_masked(valid, stride, tiles):
    """The longest side of a ragged tile, the layout of the whole ones, and the fields of `Pieces`."""
    whole, ragged, longest, label_starts, counts = classify(valid, stride, tiles)
    labels = np.empty((len(ragged) + 1) * PIECE_SIDE * PIECE_SIDE, np.uint8)
    labels[0] = 1
    return longest, lay_out(tiles, whole), (labels, label_starts, counts, ragged)


# pythran export add_up_counts(int32[:])
def add_up_counts(counts):
    """Replace them by their running sums."""
    total = 0
    for tile in range(len(counts)):
        total += counts[tile]
        counts[tile] = total


def rim_labels(tiles, label_starts, tile, place):
    """The label at a place in a tile's rim, counted from the rim's start, and the distance to the next."""
    _, _, height, width = rectangle(tiles, tile)
    _, bottom_side, left_side, right_side = rim_sides(0, height, width)
    start = int(label_starts[tile])
    if start == 0:
        return 0, 0
    if place < bottom_side:
        return start + place, 1
    if place < left_side:
        return start + (height - 1) * PIECE_SIDE + place - bottom_side, 1
    if place < right_side:
        return start + (place - left_side) * PIECE_SIDE, PIECE_SIDE
    return start + (place - right_side) * PIECE_SIDE + width - 1, PIECE_SIDE


def keep_valid(labels, side_a, side_b, rims, start_a, start_b, length, keys):
    """Move a seam's valid samples to its front, and return their number.

    `keys` gets the pair of labels of each, as 256 × the label in tile a + the label in tile b.
    """
    count = 0
    for i in range(length):
        label_a = int(labels[index(side_a[0] + i * side_a[1])])
        label_b = int(labels[index(side_b[0] + i * side_b[1])])
        place = index(count)
        keys[place] = 256 * label_a + label_b
        rims[start_a + place], rims[start_b + place] = rims[start_a + i], rims[start_b + i]
        count += int(label_a * label_b > 0)
    return count


def sort_samples(keys, count, rims, start_a, start_b):
    for i in range(1, count):
        key, sample_a, sample_b = int(keys[i]), np.float32(rims[start_a + i]), np.float32(rims[start_b + i])
        place = i
        while place > 0 and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            rims[start_a + place] = rims[start_a + place - 1]
            rims[start_b + place] = rims[start_b + place - 1]
            place -= 1
        keys[place], rims[start_a + place], rims[start_b + place] = key, sample_a, sample_b


# pythran export split_seams(uint8[:], int64[:], int32[:], int64[:, 4] order(C), int32[:], int32[:, 2] order(C), int32[:, 3] order(C), float32[:], int32[:, 2] order(C), int32[:, 3] order(C))
def split_seams(
    labels, label_starts, first_pieces, tiles, rim_starts, pairs, spans, rims, new_pairs, new_spans
):
    """Split the seams between tiles into seams between their pieces, and return how many there are.

    Each sample of a rim belongs to one seam, so it can be moved within it.
    """
    keys = np.empty(PIECE_SIDE, np.int64)  # only the seams of ragged tiles are split
    count = 0
    for seam in range(len(pairs)):
        a, b = index(pairs[seam, 0]), index(pairs[seam, 1])
        first_a, first_b = int(first_pieces[a]), int(first_pieces[b])
        couples = (first_pieces[a + 1] - first_a) * (first_pieces[b + 1] - first_b)
        if couples == 0:
            continue
        start_a, start_b, length = index(spans[seam, 0]), index(spans[seam, 1]), int(spans[seam, 2])
        if label_starts[a] | label_starts[b]:
            side_a = rim_labels(tiles, label_starts, a, start_a - rim_starts[a])
            side_b = rim_labels(tiles, label_starts, b, start_b - rim_starts[b])
            length = keep_valid(labels, side_a, side_b, rims, start_a, start_b, length, keys)
        if couples == 1:
            if length > 0:
                put_seam(new_pairs, new_spans, count, first_a, first_b, start_a, start_b, length)
                count += 1
            continue
        sort_samples(keys, length, rims, start_a, start_b)
        done = 0
        for i in range(length):
            if i + 1 == length or keys[i + 1] != keys[i]:
                piece_a, piece_b = first_a + (keys[i] >> 8) - 1, first_b + (keys[i] & 255) - 1
                put_seam(
                    new_pairs,
                    new_spans,
                    count,
                    piece_a,
                    piece_b,
                    start_a + done,
                    start_b + done,
                    i + 1 - done,
                )
                keep_order(new_pairs, new_spans, count, -1)
                count += 1
                done = i + 1
    return count


# pythran export distrust_short_seams(float64[:], int32[:, 3] order(C))
def distrust_short_seams(weights, spans):
    for seam in range(len(weights)):
        weights[seam] *= SHORT_SEAM_TRUST if spans[seam, 2] <= SHORT_SEAM else 1.0
