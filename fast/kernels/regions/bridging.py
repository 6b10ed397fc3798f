"""The cycles between regions that noise or invalid pixels set apart. See reference/_regions/bridging.py.

A region is named by its first run (see shared/runs.py). Arrays by parcel are flat, `columns` to a row.
"""

import numpy as np
from shared.elementary import nearest_whole
from shared.runs import join_alike

from definitions.repair import LEAST_SAMPLE, PARCEL

UNSAMPLED = -1
MIXED = -2

# The columns of `samples`: sums over a parcel's sound pixels, and over the steps between them.
COUNT = 0
LEVEL = 1
CENTRE = 2  # along y, then along x, like the next two
RISE = 4
RUN = 6


# pythran export find_roots(int64[:], bool[:], int, int32[:])
def find_roots(bounds, flags, width, roots):
    join_alike(bounds, flags, width, roots)


# pythran export claim_parcels(int64[:], bool[:], int32[:], int, int32[:])
def claim_parcels(bounds, sound, roots, width, regions):
    """Fill in the region that each parcel speaks for. Returns whether they speak for more than one."""
    columns, counts = (width + PARCEL - 1) // PARCEL, np.zeros(len(regions), np.int32)
    regions[:] = UNSAMPLED
    for run in range(len(roots)):
        if sound[run]:
            y = bounds[run] // width
            start, stop = bounds[run] - y * width, bounds[run + 1] - y * width
            for j in range(start // PARCEL, (stop - 1) // PARCEL + 1):
                parcel = y // PARCEL * columns + j
                regions[parcel] = (
                    roots[run] if counts[parcel] == 0 or regions[parcel] == roots[run] else MIXED
                )
                counts[parcel] += min(stop, PARCEL * (j + 1)) - max(start, PARCEL * j)
    first, several = UNSAMPLED, False
    for parcel in range(len(regions)):
        if counts[parcel] < LEAST_SAMPLE or regions[parcel] == MIXED:
            regions[parcel] = UNSAMPLED
        elif first == UNSAMPLED:
            first = int(regions[parcel])
        several = several or (regions[parcel] != UNSAMPLED and regions[parcel] != first)
    return several


# pythran export find_nearest(int32[:], int, int64[:])
def find_nearest(regions, columns, nearest):
    """A key is a distance in its high half and a parcel in its low half, so the least key is the answer."""
    size, step = len(regions), 1 << 32
    for parcel in range(size):
        nearest[parcel] = parcel if regions[parcel] != UNSAMPLED else 1 << 62
    for first in range(0, size, columns):
        for parcel in range(first + 1, first + columns):
            nearest[parcel] = min(nearest[parcel], nearest[parcel - 1] + step)
        for parcel in range(first + columns - 2, first - 1, -1):
            nearest[parcel] = min(nearest[parcel], nearest[parcel + 1] + step)
    for parcel in range(columns, size):
        nearest[parcel] = min(nearest[parcel], nearest[parcel - columns] + step)
    for parcel in range(size - columns - 1, -1, -1):
        nearest[parcel] = min(nearest[parcel], nearest[parcel + columns] + step)
    for parcel in range(size):
        nearest[parcel] &= step - 1


def take_sample(image, parcel, samples, above):
    """Fill in a parcel's row of `samples`, unless that is done. `above` is scratch."""
    phase, guide, sound, width = image
    if samples[parcel, COUNT] > 0:
        return
    columns = (width + PARCEL - 1) // PARCEL
    top, left = PARCEL * (parcel // columns), PARCEL * (parcel % columns)
    for y in range(top, min(top + PARCEL, len(phase) // width)):
        for x in range(left, min(left + PARCEL, width)):
            pixel = y * width + x
            if sound[pixel]:
                cycles = nearest_whole(np.float32((phase[pixel] - guide[pixel]) * (0.5 / np.pi)))
                level = guide[pixel] + 2 * np.pi * cycles
                samples[parcel, COUNT] += 1
                samples[parcel, LEVEL] += level
                samples[parcel, CENTRE] += y
                samples[parcel, CENTRE + 1] += x
                if y > top and sound[pixel - width]:
                    samples[parcel, RISE] += level - above[x - left]
                    samples[parcel, RUN] += 1
                if x > left and sound[pixel - 1]:
                    samples[parcel, RISE + 1] += level - above[x - left - 1]
                    samples[parcel, RUN + 1] += 1
                above[x - left] = level


def shore(image, regions, parcel, samples, above):
    """The level, the centre and the slope at a sampled parcel."""
    columns = (image[3] + PARCEL - 1) // PARCEL
    i, j = parcel // columns, parcel % columns
    rise_y, rise_x, run_y, run_x = 0.0, 0.0, 0.0, 0.0
    for v in range(max(i - 1, 0), min(i + 2, len(regions) // columns)):
        for u in range(max(j - 1, 0), min(j + 2, columns)):
            near = v * columns + u
            if regions[near] == regions[parcel]:
                take_sample(image, near, samples, above)
                rise_y, rise_x = rise_y + samples[near, RISE], rise_x + samples[near, RISE + 1]
                run_y, run_x = run_y + samples[near, RUN], run_x + samples[near, RUN + 1]
    count = samples[parcel, COUNT]
    level, y, x = (
        samples[parcel, LEVEL] / count,
        samples[parcel, CENTRE] / count,
        samples[parcel, CENTRE + 1] / count,
    )
    return level, y, x, rise_y / max(run_y, 1.0), rise_x / max(run_x, 1.0)


# pythran export take_votes((float32[:], float32[:], bool[:], int), int32[:], int64[:], int64[:], float64[:], float64[:])
# pythran export take_votes((float64[:], float32[:], bool[:], int), int32[:], int64[:], int64[:], float64[:], float64[:])
def take_votes(image, regions, near, far, votes, weights):
    """For each pair of parcels that face each other, the radians to add to the far one's region."""
    samples, above = np.zeros((len(regions), RUN + 2)), np.zeros(PARCEL)
    for pair in range(len(near)):
        a, b = (
            shore(image, regions, near[pair], samples, above),
            shore(image, regions, far[pair], samples, above),
        )
        down, right = b[1] - a[1], b[2] - a[2]
        votes[pair] = a[0] - b[0] + (down * (a[3] + b[3]) + right * (a[4] + b[4])) / 2
        weights[pair] = (down * down + right * right) ** -1.5


def shift_span(psi, phase, start, stop, shift):
    first, more = abs(start), np.float32(shift)
    # omp simd
    for x in range(stop - start if shift != 0 else 0):
        cycles = nearest_whole(np.float32(phase[first + x] - psi[first + x]) * np.float32(0.5 / np.pi))
        phase[first + x] = psi[first + x] + 2 * np.pi * (cycles + more)


# pythran export shift_runs(float32[:], float32[:], int, int64[:], int64[:], bool[:], int64[:])
# pythran export shift_runs(float64[:], float64[:], int, int64[:], int64[:], bool[:], int64[:])
def shift_runs(psi, phase, width, bounds, shifts, loose, by_parcel):
    """Add to each run its cycles and, if it is loose, those of the parcels that it passes through."""
    columns = (width + PARCEL - 1) // PARCEL
    for run in range(len(shifts)):
        if not loose[run]:
            shift_span(psi, phase, bounds[run], bounds[run + 1], shifts[run])
            continue
        y = bounds[run] // width
        start, stop = bounds[run] - y * width, bounds[run + 1] - y * width
        for j in range(start // PARCEL, (stop - 1) // PARCEL + 1):
            shift = shifts[run] + by_parcel[y // PARCEL * columns + j]
            shift_span(
                psi, phase, y * width + max(start, PARCEL * j), y * width + min(stop, PARCEL * (j + 1)), shift
            )
