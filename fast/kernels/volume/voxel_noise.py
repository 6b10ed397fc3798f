"""Which windows of a volume are noisy. See reference/_volume/guide.py, and states.py for the layout."""

import numpy as np
from volume.states import least_grade

from definitions.volume import NOISY, WINDOW


# pythran export sum_bends(int16[:], uint8[:], int64[:, :] order(C), int, int, int32[:])
def sum_bends(levels, grades, spans, stride, plane, excess):
    """Add up by how much second differences along `stride` exceed NOISY: a plane for each layer of windows."""
    for span in range(len(spans)):
        start = abs(spans[span, 0])
        before, after = abs(start - stride), abs(start + stride)
        out = abs((start // plane - 2) // WINDOW * plane + start % plane)
        # omp simd
        for i in range(spans[span, 1] - start):
            sides = np.int32(levels[before + i]) + np.int32(levels[after + i])
            bend = np.int16(sides - np.int32(2) * np.int32(levels[start + i]))
            weight = least_grade(grades[before + i], grades[start + i], grades[after + i])
            excess[out + i] += weight * np.int32(np.int32(abs(np.int32(bend))) - np.int32(NOISY))


# pythran export find_boxes(int64[:], int32[:], int, int, (int, int), int64[:])
def find_boxes(bounds, kinds, height, width, windows, boxes):
    """Six entries for each window: the least z, y and x of its valid voxels, then one past the greatest."""
    rows, columns = windows
    for run in range(len(kinds)):
        if kinds[run] != 0:
            row = int(np.uint32(bounds[run]) // np.uint32(width))
            z = int(np.uint32(row) // np.uint32(height)) - 2
            y, x = row - (z + 2) * height, bounds[run] - row * width
            stop = x + bounds[run + 1] - bounds[run]
            column = x // WINDOW
            box = abs(6 * ((z // WINDOW * rows + y // WINDOW) * columns + column))
            while x < stop:
                column += 1
                end = min(stop, column * WINDOW)
                boxes[box] = min(boxes[box], z)
                boxes[box + 1] = min(boxes[box + 1], y)
                boxes[box + 2] = min(boxes[box + 2], x)
                boxes[box + 3] = z + 1
                boxes[box + 4] = max(boxes[box + 4], y + 1)
                boxes[box + 5] = max(boxes[box + 5], end)
                x = end
                box += 6
