"""Each seam's median and weight, Eq. (3). `seams` describes `spans`."""

import numpy as np
from shared.elementary import nearest_whole
from shared.scalars import index
from tiled.seam_medians import SEAMS_AT_ONCE, measure_eights, measure_lanes, select

from definitions.tiled import MAD_TO_SIGMA
from definitions.units import STEPS_PER_CYCLE

LONGEST_SORTED = 32  # longer seams are rare, and are measured by selection


def seam_weight(length, sigma, step):
    """Eq. (3). The caller computes `sigma` in a pass of its own, or a fused multiply-add would change ties."""
    return length / ((sigma + step) * (sigma + step))


# pythran export measure_seams(float32[:], bool, int32[:, 3] order(C), float64[:], float64[:])
def measure_seams(rims, congruent, spans, medians, weights):
    """Fill `medians`, in steps or, if `congruent`, rounded to whole cycles, and `weights`."""
    samples = np.zeros(LONGEST_SORTED * SEAMS_AT_ONCE, np.float32)
    centres, deviations = np.empty(SEAMS_AT_ONCE, np.float32), np.empty(SEAMS_AT_ONCE, np.float32)
    waiting = np.empty((LONGEST_SORTED + 1) * SEAMS_AT_ONCE, np.int32)  # a row of seams for each length
    counts = np.zeros(LONGEST_SORTED + 1, np.int64)
    eights = measure_eights(rims, spans, samples, medians, weights)
    for seam in range(len(spans) if eights < len(spans) else 0):
        length = index(spans[seam, 2])
        if length == 8:
            continue
        if length > LONGEST_SORTED:
            discrepancies = np.empty(length)
            for i in range(length):
                discrepancies[i] = rims[spans[seam, 0] + i] - rims[spans[seam, 1] + i]
            medians[seam], weights[seam] = select(discrepancies)
            continue
        waiting[index(length * SEAMS_AT_ONCE + counts[length])] = seam
        counts[length] += 1
        if counts[length] == SEAMS_AT_ONCE:
            measure_lanes(
                rims, spans, waiting, SEAMS_AT_ONCE, length, samples, centres, deviations, medians, weights
            )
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
            medians[seam] = nearest_whole(np.float32(medians[seam]) * np.float32(1 / STEPS_PER_CYCLE))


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
