"""Median and MAD: of short seams by fixed exchanges, one seam in each SIMD lane; of long ones by selection."""

import numpy as np
from shared.elementary import larger, smaller
from shared.scalars import index

SEAMS_AT_ONCE = 32  # of one length


def sort_lanes(samples, length):
    """Sort `length` rows of SEAMS_AT_ONCE samples, each lane apart, by Batcher's merge exchange."""
    top = 1
    while 2 * top < length:
        top *= 2
    bit = top
    while bit > 0:
        reach, side, gap = top, 0, bit
        while gap > 0:
            for row in range(length - gap):
                if row & bit == side:
                    low, high = index(row * SEAMS_AT_ONCE), index((row + gap) * SEAMS_AT_ONCE)
                    # omp simd
                    for lane in range(SEAMS_AT_ONCE):
                        p = samples[low + lane]
                        q = samples[high + lane]
                        samples[low + lane] = p if p < q else q
                        samples[high + lane] = p if p > q else q
            reach, side, gap = reach >> 1, bit, reach - bit
        bit >>= 1


def take_medians(samples, length, medians):
    """Sort the lanes, and fill the row `medians` with the middle of each."""
    sort_lanes(samples, length)
    low, high = index((length - 1) // 2 * SEAMS_AT_ONCE), index(length // 2 * SEAMS_AT_ONCE)
    # omp simd
    for lane in range(SEAMS_AT_ONCE):
        medians[lane] = np.float32(0.5) * (samples[low + lane] + samples[high + lane])


def gather(rims, spans, seams, count, length, samples):
    """Put each seam's discrepancies in a lane, eight at a time: the rims are padded for the overshoot."""
    for part in range((length + 7) >> 3):
        for lane in range(count):
            seam = index(seams[index(length * SEAMS_AT_ONCE + lane)])
            start_a, start_b = index(spans[seam, 0] + 8 * part), index(spans[seam, 1] + 8 * part)
            place = index(8 * part * SEAMS_AT_ONCE + lane)
            # omp simd
            for row in range(8):
                samples[place + row * SEAMS_AT_ONCE] = rims[start_a + row] - rims[start_b + row]


def measure_lanes(rims, spans, seams, count, length, samples, centres, deviations, medians, spreads):
    """Median and MAD of the `count` seams of one length that wait in `seams`. Spare lanes are ignored."""
    gather(rims, spans, seams, count, length, samples)
    take_medians(samples, length, centres)
    for row in range(length):
        start = index(row * SEAMS_AT_ONCE)
        # omp simd
        for lane in range(SEAMS_AT_ONCE):
            samples[start + lane] = abs(samples[start + lane] - centres[lane])
    take_medians(samples, length, deviations)
    for lane in range(count):
        seam = index(seams[index(length * SEAMS_AT_ONCE + lane)])
        medians[seam] = centres[lane]
        spreads[seam] = deviations[lane]


def median_of_eight(a, b, c, d, e, f, g, h):
    """Sort each half, and meet them end to end: that parts the four least from the four greatest."""
    p0, p1, p2, p3 = sorted_four(a, b, c, d)
    q0, q1, q2, q3 = sorted_four(e, f, g, h)
    low = larger(larger(smaller(p0, q3), smaller(p1, q2)), larger(smaller(p2, q1), smaller(p3, q0)))
    high = smaller(smaller(larger(p0, q3), larger(p1, q2)), smaller(larger(p2, q1), larger(p3, q0)))
    return np.float32(0.5) * (low + high)


def sorted_four(a, b, c, d):
    first = larger(smaller(a, b), smaller(c, d))
    second = smaller(larger(a, b), larger(c, d))
    least = smaller(smaller(a, b), smaller(c, d))
    return least, smaller(first, second), larger(first, second), larger(larger(a, b), larger(c, d))


def measure_eights(rims, spans, samples, medians, spreads):
    """Median and MAD of the seams of eight samples, which most are, in registers. Returns how many there are.

    The other seams get any numbers.
    """
    total = 0
    for first in range(0, len(spans), SEAMS_AT_ONCE):
        at, count = index(first), min(SEAMS_AT_ONCE, len(spans) - first)
        wanted = 0
        for lane in range(count):
            start_a, start_b = index(spans[at + lane, 0]), index(spans[at + lane, 1])
            wanted += int(spans[at + lane, 2] == 8)
            # omp simd
            for i in range(8):
                samples[8 * lane + i] = rims[start_a + i] - rims[start_b + i]
        total += wanted
        for lane in range(count if wanted else 0):
            a, b, c, d = (
                samples[8 * lane],
                samples[8 * lane + 1],
                samples[8 * lane + 2],
                samples[8 * lane + 3],
            )
            e, f, g, h = (
                samples[8 * lane + 4],
                samples[8 * lane + 5],
                samples[8 * lane + 6],
                samples[8 * lane + 7],
            )
            m = median_of_eight(a, b, c, d, e, f, g, h)
            medians[at + lane] = m
            spreads[at + lane] = median_of_eight(
                abs(a - m), abs(b - m), abs(c - m), abs(d - m), abs(e - m), abs(f - m), abs(g - m), abs(h - m)
            )
    return total


def select(discrepancies):
    """Median and MAD of one seam, by selection. Overwrites the discrepancies."""
    median = np.median(discrepancies)
    for i in range(len(discrepancies)):
        discrepancies[i] = abs(discrepancies[i] - median)
    return median, np.median(discrepancies)
