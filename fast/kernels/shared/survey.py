"""One pass over the input that finds its range and whether every value is finite."""

import numpy as np
from shared.elementary import larger, smaller
from shared.scalars import index


# pythran export value_range(float32[:])
# pythran export value_range(float64[:])
def value_range(values):
    """Least and greatest of a non-empty array, and a third number that is 0 only if all values are finite.

    The array's quarters, which may overlap, are read side by side: memory serves four streams faster than one.
    """
    length = index((len(values) + 3) // 4)
    fourth = index(len(values) - length)
    second, third = index(min(length, fourth)), index(min(2 * length, fourth))
    zero = values.dtype.type(0)
    least = values[0]
    greatest = values[0]
    flag = zero
    # omp simd reduction(min:least) reduction(max:greatest) reduction(+:flag)
    for i in range(length):
        a = values[i]
        b = values[second + i]
        c = values[third + i]
        d = values[fourth + i]
        least = smaller(smaller(smaller(a, b), smaller(c, d)), least)
        greatest = larger(larger(larger(a, b), larger(c, d)), greatest)
        flag += zero * a + zero * b + zero * c + zero * d
    return np.float64(least), np.float64(greatest), np.float64(flag)
