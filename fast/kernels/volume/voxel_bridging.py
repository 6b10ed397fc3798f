"""The nearest shores and the slopes on them, in C-ordered volumes. See reference/_volume/bridging.py."""

import numpy as np

from definitions.volume import SLOPE_CUBE


def relax(keys, target, source, count):
    """Let `count` voxels take the shores of as many neighbours, if one more step still leaves them nearer."""
    first, other = abs(target), abs(source)
    for i in range(count):
        keys[first + i] = min(keys[first + i], keys[other + i] + len(keys))


# pythran export spread_shores(int64[:], int, int)
def spread_shores(keys, stride, side):
    """Both ways along one axis. A key is the distance times the number of voxels, plus the shore's index."""
    for start in range(0, len(keys), stride * side):
        for line in range(1, side):
            relax(keys, start + line * stride, start + (line - 1) * stride, stride)
        for line in range(side - 1, 0, -1):
            relax(keys, start + (line - 1) * stride, start + line * stride, stride)


# pythran export sum_steps(float32[:, :, :] order(C), uint8[:, :, :] order(C), (int, int, int), float64[:, :, :] order(C), float64[:, :, :] order(C))
# pythran export sum_steps(float64[:, :, :] order(C), uint8[:, :, :] order(C), (int, int, int), float64[:, :, :] order(C), float64[:, :, :] order(C))
def sum_steps(phase, grades, step, sums, weights):
    """Add up each cube's weighted differences along the unit vector `step`, and their weights."""
    dz, dy, dx = step
    for z in range(phase.shape[0] - dz):
        for y in range(phase.shape[1] - dy):
            for x in range(phase.shape[2] - dx):
                weight = np.float64(min(grades[z, y, x], grades[z + dz, y + dy, x + dx]))
                if weight > 0:
                    cube = z // SLOPE_CUBE, y // SLOPE_CUBE, x // SLOPE_CUBE
                    sums[cube] += weight * (phase[z + dz, y + dy, x + dx] - phase[z, y, x])
                    weights[cube] += weight
