"""One pass from a caller's flat array to what the stages take, with zero at invalid pixels.

`declared` holds 0 or 1 for each pixel, and `valid`, which may be the same memory, gets what remains of it.
The types differ because a loop vectorizes only if it loads no bool and stores no uint8.
"""

import numpy as np

# atan(r) = r + r³ P(r²), interpolated at Chebyshev nodes: to r = 1 for float32, and to tan(π/8) for float64.
TAN_EIGHTH_PI = 0.41421356237309503


def single_arctangent(shorter, longer):
    ratio: np.float32 = shorter
    ratio /= longer  # unlike `/`, this lets 0 / 0 pass in a build with bounds checks
    return single_series(np.float32(ratio))


def single_series(ratio):
    square = ratio * ratio
    fourth = square * square
    even = np.float32(-0.08656880430) + fourth * (
        np.float32(-0.03587153898) + fourth * np.float32(-0.002386997317)
    )
    even = np.float32(-0.3333333173) + fourth * (np.float32(-0.1427856875) + fourth * even)
    odd = np.float32(0.06250169445) + fourth * np.float32(0.01350777143)
    odd = np.float32(0.1999973933) + fourth * (np.float32(0.1103376412) + fourth * odd)
    return ratio + ratio * square * (even + square * odd)


def double_arctangent(shorter, longer):
    ratio: float = shorter
    ratio /= longer
    turned = ratio > TAN_EIGHTH_PI
    rest = (ratio - 1.0) / (ratio + 1.0) if turned else ratio
    square = rest * rest
    fourth = square * square
    even = -0.06664488411798739 + fourth * (-0.050844051701967326 + fourth * -0.019140021905694565)
    even = -0.3333333333333333 + fourth * (
        -0.14285714284644896 + fourth * (-0.0909090450755384 + fourth * even)
    )
    odd = 0.07692181553432291 + fourth * (0.05857949051651406 + fourth * 0.03920151873355892)
    odd = 0.19999999999995416 + fourth * (0.11111111013517383 + fourth * odd)
    return (np.pi / 4 if turned else 0.0) + (rest + rest * square * (even + square * odd))


def argument(real, imag):
    """As arctan2(imag, real), to the last two bits; the library's does not vectorize. NaN for zero."""
    across = abs(real)
    up = abs(imag)
    shorter = across if across < up else up
    longer = up if across < up else across
    if isinstance(real, np.float32):
        octant = single_arctangent(shorter, longer)
    else:
        octant = double_arctangent(shorter, longer)
    quadrant = type(real)(np.pi / 2) - octant if across < up else octant
    return type(real)(np.copysign(type(real)(np.pi) - quadrant if real < 0 else quadrant, imag))


# pythran export angles(float32[:], uint8[:], bool[:], float32[:])
# pythran export angles(float64[:], uint8[:], bool[:], float64[:])
def angles(parts, declared, valid, psi):
    """The angles of complex values, whose real and imaginary `parts` alternate. Zero is invalid too."""
    zero = psi.dtype.type(0)
    # omp simd
    for i in range(len(psi)):
        real = parts[2 * i]
        imag = parts[2 * i + 1]
        angle = argument(real, imag)
        # Zero times anything is zero, unless that is NaN or infinite.
        flaw = zero * angle + zero * real + zero * imag + type(zero)(np.int32(declared[i]) - np.int32(1))
        psi[i] = angle if flaw == zero else zero
        valid[i] = flaw == zero


# pythran export finite_values(float32[:], uint8[:], bool[:], float32[:])
# pythran export finite_values(float64[:], uint8[:], bool[:], float64[:])
def finite_values(values, declared, valid, kept):
    """Copy the finite values at valid pixels, and return the least and greatest of them."""
    zero = kept.dtype.type(0)
    missing = kept.dtype.type(np.nan)
    least = kept.dtype.type(np.inf)
    greatest = kept.dtype.type(-np.inf)
    # omp simd reduction(min:least) reduction(max:greatest)
    for i in range(len(kept)):
        value = values[i]
        marked = (
            value + (value - value) + (zero if np.int32(declared[i]) > 0 else missing)
        )  # NaN unless valid and finite
        least = marked if marked < least else least
        greatest = marked if marked > greatest else greatest
        kept[i] = value if marked == marked else zero
        valid[i] = marked == marked
    return np.float64(least), np.float64(greatest)


# pythran export sample_weights(float32[:], uint8[:], int, int, int, float32[:])
# pythran export sample_weights(float64[:], uint8[:], int, int, int, float64[:])
def sample_weights(weights, valid, width, row_step, column_step, sample):
    """Collect the positive weights at valid pixels of a sparse lattice, and return their number."""
    count = 0
    for start in range(0, len(weights), abs(row_step * width)):
        for column in range((width + column_step - 1) // column_step):
            pixel = np.uint64(start + column * column_step)
            sample[np.uint64(count)] = weights[pixel]
            count += int(weights[pixel] > 0) & int(valid[pixel])
    return count


# pythran export scale_weights(float32[:], uint8[:], float, float32[:])
# pythran export scale_weights(float64[:], uint8[:], float, float32[:])
def scale_weights(weights, valid, high, scaled):
    """Weights over `high`, and at most 1."""
    zero, one, scale = weights.dtype.type(0), weights.dtype.type(1), weights.dtype.type(high)
    # omp simd
    for i in range(len(scaled)):
        share = type(one)(weights[i] / scale)
        capped = share if share < one else one
        scaled[i] = capped if valid[i] else zero
