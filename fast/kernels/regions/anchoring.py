"""Shift runs of pixels by whole cycles. See shared/runs.py for runs."""

import numpy as np
from shared.elementary import nearest_whole
from shared.runs import join_alike

from definitions.repair import PARCEL


# pythran export find_roots(int64[:], bool[:], int, int32[:])
def find_roots(bounds, flags, width, roots):
    join_alike(bounds, flags, width, roots)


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


# pythran export anchor_runs(float32[:], float32[:], int64[:], int64[:])
# pythran export anchor_runs(float64[:], float64[:], int64[:], int64[:])
def anchor_runs(psi, phase, bounds, firsts):
    """Shift each run by what gives its pixel in `firsts` its wrapped value, unless that is NaN."""
    shifts = [np.rint((psi[first] - phase[first]) / (2 * np.pi)) for first in firsts]
    for run in range(len(firsts)):
        if shifts[run] == shifts[run]:
            shift_span(psi, phase, bounds[run], bounds[run + 1], int(shifts[run]))
