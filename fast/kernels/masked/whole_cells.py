"""The charges of the cells whose four corners are valid. Arrays are flat."""


# pythran export keep_whole(int8[:], int8[:], int, int8[:])
def keep_whole(charges, valid, width, kept):
    for y in range(len(valid) // width - 1):
        cells, row, below = abs(y * (width - 1)), abs(y * width), abs(y * width + width)
        # omp simd
        for x in range(width - 1):
            whole = valid[row + x] & valid[row + x + 1] & valid[below + x] & valid[below + x + 1]
            kept[cells + x] = charges[cells + x] & -whole
