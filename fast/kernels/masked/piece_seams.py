"""Find the tiles that a mask cuts, and split their seams. `piece_assembly` describes pieces and labels."""

import numpy as np
from shared.scalars import index
from tiled.layout import lay_out
from tiled.seam_table import keep_order, put_seam
from tiled.tiling import rectangle, rim_sides, shelf_end

from definitions.tiled import PIECE_SIDE, SHORT_SEAM, SHORT_SEAM_TRUST

# The bits of a kind.
HAS_INVALID = 1
HAS_VALID = 2


def survey_columns(valid, stride, top, height, left, length, kinds):
    """What each column of a shelf has. Rows go four at a time; to read the last one again does no harm."""
    for x in range(length):
        kinds[x] = 0
    last = top + height - 1
    for y in range(top, top + height, 4):
        a, b = index(y * stride + left), index(min(y + 1, last) * stride + left)
        c, d = index(min(y + 2, last) * stride + left), index(min(y + 3, last) * stride + left)
        # omp simd
        for x in range(length):
            every = np.uint8(valid[a + x] & valid[b + x] & valid[c + x] & valid[d + x])
            some = np.uint8(valid[a + x] | valid[b + x] | valid[c + x] | valid[d + x])
            kinds[x] |= np.uint8(some + some + (every ^ np.uint8(HAS_INVALID)))


def tile_kind(kinds, column, width):
    first, kind = index(column), np.uint8(0)
    if width == PIECE_SIDE:  # the usual width, at which the loop unrolls
        for x in range(PIECE_SIDE):
            kind |= kinds[first + x]
    else:
        for x in range(width):
            kind |= kinds[first + x]
    return int(kind)


def classify(valid, stride, tiles):
    """Which tiles have only valid pixels; the ragged ones, which have some; and the longest side of those.

    Also `label_starts`, and a zero followed by the number of pieces in each tile, which is 0 if it is ragged.
    """
    whole, ragged = np.empty(len(tiles), np.bool_), np.empty(len(tiles), np.int32)
    label_starts, counts = np.empty(len(tiles), np.int64), np.zeros(len(tiles) + 1, np.int32)
    kinds = np.empty(stride, np.uint8)
    first = longest = found = 0
    while first < len(tiles):
        end = shelf_end(tiles, first)
        top, left, height, _ = rectangle(tiles, first)
        survey_columns(valid, stride, top, height, left, tiles[end - 1, 1] + tiles[end - 1, 3] - left, kinds)
        for tile in range(first, end):
            _, x, _, width = rectangle(tiles, tile)
            kind = tile_kind(kinds, x - left, width)
            full, some = kind == HAS_VALID, int(kind == HAS_VALID + HAS_INVALID)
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
    at_a, step_a, at_b, step_b = index(side_a[0]), index(side_a[1]), index(side_b[0]), index(side_b[1])
    first_a, first_b, count = index(start_a), index(start_b), 0
    for i in range(length):
        label_a, label_b, place = int(labels[index(at_a)]), int(labels[index(at_b)]), index(count)
        keys[place] = 256 * label_a + label_b
        rims[first_a + place] = rims[first_a + i]
        rims[first_b + place] = rims[first_b + i]
        count += int(label_a * label_b > 0)
        at_a += step_a
        at_b += step_b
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


def copy_plain_seams(plain, pairs, spans, first, new_pairs, new_spans, count):
    """Append the seams between whole tiles, from `first` up to any other. Returns how many there were."""
    source, target = index(first), index(count)
    for i in range(len(pairs) - source):
        a, b = plain[index(pairs[source + i, 0])], plain[index(pairs[source + i, 1])]
        if (a | b) < 0:
            return i
        new_pairs[target + i, 0], new_pairs[target + i, 1] = a, b
        for column in range(3):
            new_spans[target + i, column] = spans[source + i, column]
    return len(pairs) - source


# pythran export split_seams(uint8[:], int64[:], int32[:], int64[:, 4] order(C), int32[:], int32[:, 2] order(C), int32[:, 3] order(C), float32[:], int32[:, 2] order(C), int32[:, 3] order(C))
def split_seams(
    labels, label_starts, first_pieces, tiles, rim_starts, pairs, spans, rims, new_pairs, new_spans
):
    """Split the seams between tiles into seams between their pieces, and return how many there are.

    Each sample of a rim belongs to one seam, so it can be moved within it.
    """
    keys = np.empty(PIECE_SIDE, np.int64)  # only the seams of ragged tiles are split
    plain = np.empty(len(tiles), np.int32)  # the piece that a whole tile is, else −1
    for tile in range(len(tiles)):
        has_piece = int(first_pieces[tile + 1] > first_pieces[tile])
        plain[tile] = (first_pieces[tile] + 1) * (int(label_starts[tile] == 0) & has_piece) - 1
    count = seam = 0
    while seam < len(pairs):
        copied = copy_plain_seams(plain, pairs, spans, seam, new_pairs, new_spans, count)
        seam, count = seam + copied + 1, count + copied
        if seam > len(pairs):
            break
        row = index(seam - 1)
        a, b = index(pairs[row, 0]), index(pairs[row, 1])
        first_a, first_b = int(first_pieces[a]), int(first_pieces[b])
        couples = (first_pieces[a + 1] - first_a) * (first_pieces[b + 1] - first_b)
        if couples == 0:
            continue
        start_a, start_b = index(spans[row, 0]), index(spans[row, 1])
        side_a = rim_labels(tiles, label_starts, a, start_a - rim_starts[a])
        side_b = rim_labels(tiles, label_starts, b, start_b - rim_starts[b])
        length = keep_valid(labels, side_a, side_b, rims, start_a, start_b, int(spans[row, 2]), keys)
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
