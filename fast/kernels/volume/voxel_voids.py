"""Voids. See reference/_volume/voids.py, and states.py for the layout."""

import numpy as np
from volume.states import DONE, INVALID, OPEN, at, least_grade, misfit, quality_of, state_of

from definitions.volume import CHAOTIC, VOID_CUBE


# pythran export sum_chaos(int16[:], uint8[:], int64[:, :] order(C), int, int, int32[:])
def sum_chaos(levels, grades, spans, stride, plane, excess):
    """Add by how much differences along `stride` exceed CHAOTIC, in a plane for each layer of cubes."""
    for span in range(len(spans)):
        start = abs(spans[span, 0])
        before, after = abs(start - stride), abs(start + stride)
        out = abs((start // plane - 2) // VOID_CUBE * plane + start % plane)
        # omp simd
        for i in range(spans[span, 1] - start):
            here = np.int32(levels[start + i])
            step = np.int16(np.int32(levels[after + i]) - here)
            bend = np.int16(np.int32(step) - here + np.int32(levels[before + i]))
            size = np.int32(np.int32(abs(np.int32(step))) + np.int32(abs(np.int32(bend)))) >> np.int32(1)
            weight = least_grade(grades[before + i], grades[start + i], grades[after + i])
            excess[out + i] += weight * np.int32(size - np.int32(CHAOTIC))


# pythran export sweep(uint32[:], int32[:], (int, int, int), int)
def sweep(words, values, strides, way):
    """A void voxel has a quality but the state INVALID. `way` is 1, then −1, which opens those it leaves."""
    first, second, third = way * strides[0], way * strides[1], way * strides[2]
    for number in range(len(words)):
        voxel: int = number if way > 0 else len(words) - 1 - number
        word: int = int(words[at(voxel)])
        if state_of(word) == INVALID and quality_of(word) != 0:
            behind: int = voxel - first
            if state_of(words[at(behind)]) != DONE:
                behind = voxel - (second if state_of(words[at(voxel - second)]) == DONE else third)
            if state_of(words[at(behind)]) == DONE:
                values[at(voxel)] = values[at(behind)] + misfit(word, values[at(behind)])
                words[at(voxel)] = word | DONE
            elif way < 0:
                words[at(voxel)] = word | OPEN
