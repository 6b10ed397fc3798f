"""One pass over the input that finds its range and whether every value is finite."""

import numpy as np


# pythran export value_range(float32[:])
# pythran export value_range(float64[:])
def value_range(values):
    """Least and greatest of a non-empty array, and a third number that is 0 only if all values are finite."""
    least = values[0]
    greatest = values[0]
    flag = values[0] - values[0]
    # omp simd reduction(min:least) reduction(max:greatest) reduction(+:flag)
    for i in range(len(values)):
        value = values[i]
        least = value if value < least else least
        greatest = value if value > greatest else greatest
        flag += value - value
    return np.float64(least), np.float64(greatest), np.float64(flag)
