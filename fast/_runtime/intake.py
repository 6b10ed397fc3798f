"""From a caller's packed image to what the stages take, each in one pass, with zero at invalid pixels.

`valid` is packed and belongs to the call: pixels that prove invalid are cleared in it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .build import kernels
from .threads import run_parts

_kernels = kernels("intake")

Flags = NDArray[np.bool_]

SAMPLED_LINES = 64


def angles(values: NDArray[Any], valid: Flags, workers: int) -> NDArray[Any]:
    """The angles of complex64 or complex128 values. Zeros, and parts that are not finite, are invalid."""
    psi = np.empty(values.shape, values.dtype.char.lower())
    _by_rows(_kernels.angles, workers, values.view(psi.dtype), valid.view(np.uint8), valid, psi)
    return psi


def finite_values(values: NDArray[Any], valid: Flags, workers: int) -> tuple[NDArray[Any], float, float]:
    """A copy of float values, and the least and greatest that are valid; both are 0 if none is."""
    kept = np.empty(values.shape, values.dtype)
    lows, highs = zip(
        *_by_rows(_kernels.finite_values, workers, values, valid.view(np.uint8), valid, kept), strict=True
    )
    least, greatest = float(min(lows)), float(max(highs))
    return (kept, least, greatest) if least <= greatest else (kept, 0.0, 0.0)


def scaled_weights(weights: NDArray[Any], valid: Flags, workers: int) -> NDArray[np.float32] | None:
    """Float weights on a scale from 0 to 1, which about a tenth reach; None if all are zero, and so alike."""
    # The scale is a quantile, since a few very bright pixels must not make the others look worthless.
    height, width = weights.shape
    flags = valid.view(np.uint8)
    sample = np.empty(min(weights.size, (2 * SAMPLED_LINES) ** 2), weights.dtype)
    steps = max(1, height // SAMPLED_LINES), max(1, width // SAMPLED_LINES)
    if count := _kernels.sample_weights(weights.ravel(), flags.ravel(), width, *steps, sample):
        sample[:count].partition(count * 9 // 10)
        high = float(sample[count * 9 // 10])
    elif not (high := float(weights.max(where=valid, initial=0))):
        return None
    scaled = np.empty(weights.shape, np.float32)
    _by_rows(
        lambda own, keep, out: _kernels.scale_weights(own, keep, high, out), workers, weights, flags, scaled
    )
    return scaled


def _by_rows(kernel: Callable[..., Any], workers: int, *images: NDArray[Any]) -> list[Any]:
    """The outcomes of a kernel on the same runs of rows from each image."""
    if workers == 1:
        return [kernel(*[image.ravel() for image in images])]
    return run_parts(
        lambda start, stop: kernel(*[image[start:stop].ravel() for image in images]), len(images[0]), workers
    )
