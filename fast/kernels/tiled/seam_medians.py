"""Median and MAD: of short seams by sorting networks, one seam in each SIMD lane; of long ones by selection."""

import numpy as np
from tiled.tiling import index

LANES = 32  # seams of one length that go through a network together


def sort_lanes(samples, length):
    """Sort `length` rows of LANES samples, each lane apart, by Batcher's merge exchange."""
    top = 1
    while 2 * top < length:
        top *= 2
    bit = top
    while bit > 0:
        reach, side, gap = top, 0, bit
        while gap > 0:
            for row in range(length - gap):
                if row & bit == side:
                    low, high = index(row * LANES), index((row + gap) * LANES)
                    # omp simd
                    for lane in range(LANES):
                        p = samples[low + lane]
                        q = samples[high + lane]
                        samples[low + lane] = p if p < q else q
                        samples[high + lane] = p if p > q else q
            reach, side, gap = reach >> 1, bit, reach - bit
        bit >>= 1


def take_medians(samples, length, medians):
    """Sort the lanes, and fill the row `medians` with the middle of each."""
    sort_lanes(samples, length)
    low, high = index((length - 1) // 2 * LANES), index(length // 2 * LANES)
    # omp simd
    for lane in range(LANES):
        medians[lane] = np.float32(0.5) * (samples[low + lane] + samples[high + lane])


def gather(rims, spans, seams, count, length, samples):
    """Put each seam's discrepancies in a lane, eight at a time: the rims are padded for the overshoot."""
    for block in range((length + 7) >> 3):
        for lane in range(count):
            seam = index(seams[index(length * LANES + lane)])
            start_a, start_b = index(spans[seam, 0] + 8 * block), index(spans[seam, 1] + 8 * block)
            place = index(8 * block * LANES + lane)
            # omp simd
            for row in range(8):
                samples[place + row * LANES] = rims[start_a + row] - rims[start_b + row]


def measure_lanes(rims, spans, seams, count, length, samples, centres, deviations, medians, spreads):
    """Median and MAD of the `count` seams of one length that wait in `seams`. Spare lanes are ignored."""
    gather(rims, spans, seams, count, length, samples)
    take_medians(samples, length, centres)
    for row in range(length):
        start = index(row * LANES)
        # omp simd
        for lane in range(LANES):
            samples[start + lane] = abs(samples[start + lane] - centres[lane])
    take_medians(samples, length, deviations)
    for lane in range(count):
        seam = index(seams[index(length * LANES + lane)])
        medians[seam] = centres[lane]
        spreads[seam] = deviations[lane]


def select(discrepancies):
    """Median and MAD of one seam, by selection. Overwrites the discrepancies."""
    median = np.median(discrepancies)
    for i in range(len(discrepancies)):
        discrepancies[i] = abs(discrepancies[i] - median)
    return median, np.median(discrepancies)
