"""Find the seams between tiles, and measure each one's median and weight (Eqs. 2 and 3).

A seam is a row of `pairs`, its tiles a < b, and a row of `spans`: where it begins in the rim of a, where
in the rim of b, and its length. Its discrepancies are the first stretch of rim less the second.
"""

import numpy as np
from tiled.seam_medians import LANES, measure_lanes, select
from tiled.seam_table import keep_order, put_seam, rim_pixels, seams_below, seams_beside, sort_samples
from tiled.tiling import index, nearest_cycles, rectangle

MAD_TO_SIGMA = 1.4826
NETWORK_LIMIT = 32  # longer seams are rare, and are measured by selection


# pythran export find_seams(int64[:, 4] order(C), int32[:], int, int32[:, 2] order(C), int32[:, 3] order(C))
def find_seams(tiles, rim_starts, image_width, pairs, spans):
    """Write the seams, in order, at the end of `pairs` and `spans`; return the row of the first.

    Tiles are sorted by (y, x) and are swept from the last, so each meets exactly its later neighbours.
    """
    skyline = np.full(image_width + 1, -1, np.int32)  # the highest swept tile in each column, then a border
    beneath = np.empty(2 * len(tiles), np.int32)  # the tiles under each tile's first and last column
    first = len(pairs)
    for swept in range(len(tiles)):
        a = index(len(tiles) - 1 - swept)
        first = seams_below(tiles, rim_starts, a, skyline, pairs, spans, first)
        first = seams_beside(tiles, rim_starts, a, 0, skyline, beneath, pairs, spans, first)
        first = seams_beside(tiles, rim_starts, a, 1, skyline, beneath, pairs, spans, first)
        _, left, _, width = rectangle(tiles, a)
        beneath[2 * a], beneath[2 * a + 1] = skyline[left], skyline[index(left + width - 1)]
        for x in range(width):
            skyline[left + x] = a
    return first


def seam_weight(length, sigma, step):
    """Eq. (3). The caller computes `sigma` in a pass of its own, or a fused multiply-add would change ties."""
    return length / ((sigma + step) * (sigma + step))


# pythran export measure_seams(float32[:], int32[:, 3] order(C), bool, float64[:], float64[:])
def measure_seams(rims, spans, congruent, medians, weights):
    """Fill `medians`, in steps or, if `congruent`, rounded to whole cycles, and `weights`."""
    samples = np.zeros(NETWORK_LIMIT * LANES, np.float32)
    centres, deviations = np.empty(LANES, np.float32), np.empty(LANES, np.float32)
    waiting = np.empty((NETWORK_LIMIT + 1) * LANES, np.int32)  # a row of seams for each length
    counts = np.zeros(NETWORK_LIMIT + 1, np.int64)
    for seam in range(len(spans)):
        length = index(spans[seam, 2])
        if length > NETWORK_LIMIT:
            discrepancies = np.empty(length)
            for i in range(length):
                discrepancies[i] = rims[spans[seam, 0] + i] - rims[spans[seam, 1] + i]
            medians[seam], weights[seam] = select(discrepancies)
            continue
        waiting[index(length * LANES + counts[length])] = seam
        counts[length] += 1
        if counts[length] == LANES:
            measure_lanes(rims, spans, waiting, LANES, length, samples, centres, deviations, medians, weights)
            counts[length] = 0
    for length in range(len(counts)):
        if counts[length] > 0:
            measure_lanes(
                rims, spans, waiting, counts[length], length, samples, centres, deviations, medians, weights
            )
    for seam in range(len(spans)):
        weights[seam] *= MAD_TO_SIGMA
    for seam in range(len(spans)):
        weights[seam] = seam_weight(float(spans[seam, 2]), weights[seam], 1.0)
    if congruent:
        for seam in range(len(spans)):
            medians[seam] = nearest_cycles(np.float32(medians[seam]))


# pythran export seam_statistics(float64[:], int64[:], float, float64[:], float64[:])
def seam_statistics(discrepancies, starts, step, medians, weights):
    """Fill `medians` and `weights` for seams of any length that lie end to end."""
    for seam in range(len(medians)):
        own = np.empty(starts[seam + 1] - starts[seam])
        for i in range(len(own)):
            own[i] = discrepancies[starts[seam] + i]
        medians[seam], spread = select(own)
        weights[seam] = MAD_TO_SIGMA * spread
    for seam in range(len(medians)):
        weights[seam] = seam_weight(float(starts[seam + 1] - starts[seam]), weights[seam], step)


# pythran export split_seams(uint8[:], int, int64[:, 4] order(C), int32[:], int32[:], int32[:, 2] order(C), int32[:, 3] order(C), float32[:], int64[:], int32[:, 2] order(C), int32[:, 3] order(C))
def split_seams(
    labels, stride, tiles, rim_starts, first_pieces, pairs, spans, rims, keys, piece_pairs, piece_spans
):
    """Split the seams between tiles into seams between their pieces, and return how many there are.

    Each sample of a rim belongs to one seam, so it can be moved within it. `keys` is scratch for one seam.
    """
    count = 0
    for seam in range(len(pairs)):
        a, b = index(pairs[seam, 0]), index(pairs[seam, 1])
        if first_pieces[a] == first_pieces[a + 1] or first_pieces[b] == first_pieces[b + 1]:
            continue
        start_a, start_b = index(spans[seam, 0]), index(spans[seam, 1])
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
