"""The DCT-II of Shao and Johnson (Signal Processing 88(6), 2008) as a circuit.

This is the algorithm of reference/_tiled/dct.py, with the symmetry of a real input's spectrum put to use.
"""

from functools import cache
from math import cos, pi, sin, tan

from circuit import Complex, Signal, serial_numbers

LONGEST_LEAF = 16
"""Each FFT up to this length is one step, and so is each butterfly above it."""


@cache
def scale(n: int, k: int) -> float:
    """The paper's s(n, k), which turns one part of every twiddle factor into ±1."""
    if n <= 4:
        return 1.0
    k %= n // 4
    return scale(n // 4, k) * (cos if k <= n / 8 else sin)(2 * pi * k / n)


def butterfly(n: int, k: int, level: int, inputs: list[Complex]) -> dict[int, Complex]:
    """The outputs that come from U[k], U[n/4 − k], Z[k] and Y[k], by frequency; k is at most n/8."""
    low, high, z, y = inputs
    quarter = n // 4
    slope = tan(2 * pi * k / n)  # the twiddle factor is 1 − i·slope
    total, difference = z + y, z - y
    plus = total - difference.times_i() * slope
    minus = difference.times_i() + total * slope  # the paper's term, negated
    if level == 2:
        plus *= scale(n, k) / scale(2 * n, k)
        minus *= scale(n, k) / scale(2 * n, k + quarter)
    # At k = 0 and k = n/8 some frequencies appear twice; the later entry serves.
    outputs = {
        quarter - k: high + minus.conjugate(),
        quarter + k: high.conjugate() - minus,
        k: low + plus,
        2 * quarter - k: (low - plus).conjugate(),
    }
    if level == 4:
        return {j: value * (scale(n, k) / scale(4 * n, j)) for j, value in outputs.items()}
    return outputs


def real_fft(x: list[Complex], level: int) -> list[Complex]:
    """DFT(x)[k] / s(level·n, k) for k up to n/2, by the rescaled conjugate-pair split-radix algorithm."""
    n = len(x)
    if n == 1:
        return x
    if n == 2:
        return [x[0] + x[1], (x[0] - x[1]) * (1 / scale(2 * level, 1))]

    def part(samples: list[Complex], level: int) -> list[Complex]:
        step = next(serial_numbers)
        if n > LONGEST_LEAF:
            samples = [sample.in_step(step) for sample in samples]
        return real_fft(samples, level)

    u = part(x[::2], 4 if level == 2 else 2)
    z = part(x[1::4], 1)
    y = part([x[i - 1] for i in range(0, n, 4)], 1)

    # The butterflies at k = 0 and k = n/8 are half the size of the others, and share a step.
    steps = [next(serial_numbers) for _ in range(n // 8)]
    spectrum: dict[int, Complex] = {}
    for k in range(n // 8 + 1):
        inputs = [u[k], u[n // 4 - k], z[k], y[k]]
        if n > LONGEST_LEAF:
            inputs = [value.in_step(steps[k % len(steps)]) for value in inputs]
        spectrum |= butterfly(n, k, level, inputs)
    return [spectrum[k] for k in range(n // 2 + 1)]


def scaled_dct(x: list[Signal]) -> list[Signal]:
    """DCT-II(x)[k] / output_scale(n, k), which takes n multiplications fewer than the DCT-II itself."""
    n = len(x)
    reordered = [Complex(sample) for sample in x[::2] + x[::-2]]
    spectrum = real_fft(reordered, 1)
    outputs = {0: spectrum[0].real, n // 2: spectrum[n // 2].real}
    for k in range(1, n // 2):
        # In the step that finished this frequency, which saves a pass over memory.
        value = spectrum[k].in_step(max(spectrum[k].real.step, spectrum[k].imag.step))
        rotated = value - value.times_i() * tan(pi * k / (2 * n))
        outputs |= {k: rotated.real, n - k: -rotated.imag}
    return [outputs[k] for k in range(n)]


def output_scale(n: int, k: int) -> float:
    return 2 * scale(4 * n, k)
