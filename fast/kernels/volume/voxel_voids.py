"""Voids. See reference/_volume/voids.py, and states.py for the layout."""

import numpy as np
from volume.states import DONE, OPEN, at, least_grade, wrapped

from definitions.volume import CHAOTIC, COARSE_BITS, VOID_CUBE


# pythran export sum_chaos(int16[:], uint8[:], int64[:, :] order(C), int, int, int32[:, :] order(C))
def sum_chaos(levels, grades, spans, stride, plane, excess):
    """Add by how much differences along `stride` exceed CHAOTIC, in a plane for each layer of cubes."""
    for span in range(len(spans)):
        start = abs(spans[span, 0])
        before, after = abs(start - stride), abs(start + stride)
        layer, out = excess[(start // plane - 2) // VOID_CUBE], abs(start % plane)
        # omp simd
        for i in range(spans[span, 1] - start):
            here = np.int32(levels[start + i])
            step = np.int16(np.int32(levels[after + i]) - here)
            bend = np.int16(np.int32(step) - here + np.int32(levels[before + i]))
            size = np.int32(np.int32(abs(np.int32(step))) + np.int32(abs(np.int32(bend)))) >> np.int32(1)
            weight = least_grade(grades[before + i], grades[start + i], grades[after + i])
            layer[out + i] += weight * np.int32(size - np.int32(CHAOTIC))


# pythran export sweep(int32[:], bool[:], (int, int, int), int)
def sweep(words, void, strides, way):
    """`way` is 1, and then −1, which opens the voxels that it leaves. The others are cleared in `void`."""
    first, second, third = way * strides[0], way * strides[1], way * strides[2]
    coarse = np.int32(-(2**COARSE_BITS))
    for number in range(len(words)):
        voxel: int = number if way > 0 else len(words) - 1 - number
        if void[at(voxel)]:
            word: np.int32 = words[at(voxel)]
            behind: np.int32 = words[at(voxel - first)]
            if not behind & DONE:
                behind = words[at(voxel - second)]
                if not behind & DONE:
                    behind = words[at(voxel - third)]
            if behind & DONE:
                value: np.int32 = behind & coarse
                words[at(voxel)] = value + wrapped((word & coarse) - value) + np.int32(DONE)
                void[at(voxel)] = False
            elif way < 0:
                words[at(voxel)] = word | np.int32(OPEN)
