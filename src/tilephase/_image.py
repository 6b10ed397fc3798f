"""One image, from what users hold to what the back ends take."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .fast._runtime.inputs import packed, value_range
from .fast._runtime.threads import run_all, spans

CYCLE = 2 * np.pi

_SINGLE, _DOUBLE = np.dtype(np.float32), np.dtype(np.float64)
_STRIP_PIXELS = 2**17  # a strip's temporary arrays stay in the cache
_WIDEST = 1.25  # cycles; values that span more, or lie further from zero, are wrapped again
_SAMPLED_LINES = 64

Valid = NDArray[np.bool_] | None
"""None when every pixel is valid."""


class Image(NamedTuple):
    psi: NDArray[Any]
    """Wrapped phase: float radians, or uint8 levels. 0 at invalid pixels."""
    valid: Valid
    weights: NDArray[np.float32] | None
    """From 0 to 1, which about a tenth of them reach; 0 at invalid pixels."""
    span: float
    """Range of the input's valid values in cycles, before any wrapping; 1 where its unit is certain."""


def output_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    """Double precision for double and long double input, real or complex."""
    return _DOUBLE if np.dtype(dtype).char in "dDgG" else _SINGLE


def prepare(
    phase: Any,
    mask: Any = None,
    weights: Any = None,
    period: float | None = None,
    workers: int = 1,
    keep_weights: bool = True,
) -> Image:
    """Gather every sign of invalidity into one mask and convert units. The arrays are 2-D, of one shape.

    Without `keep_weights`, the weights are checked and mark invalid pixels, but are not passed on.
    """
    valid = _declared_valid(phase, mask, weights)
    if weights is not None:
        weights = np.asarray(weights)
        weights = _converted(weights, output_dtype(weights.dtype), workers)
        if (limits := value_range(weights, workers)) is None:
            valid = _both(valid, np.isfinite(weights))
    psi, valid, span = _wrapped_phase(np.asarray(phase), valid, period, workers)
    if weights is None:
        return Image(psi, valid, None, span)
    if limits is None or limits[0] < 0:
        _refuse_negative(_zeroed(weights, valid, workers), workers)
    return Image(psi, valid, _scaled_weights(weights, valid, workers) if keep_weights else None, span)


def _declared_valid(phase: Any, mask: Any, weights: Any) -> Valid:
    valid = None if mask is None else _both(None, np.asarray(mask) != 0)
    for array in phase, mask, weights:
        if hasattr(array, "filled"):
            valid = _both(valid, ~np.ma.getmaskarray(array))
    return valid


def _both(valid: Valid, also: NDArray[np.bool_]) -> Valid:
    if also.all():
        return valid
    return packed(also if valid is None else valid & also, np.bool_)


def _wrapped_phase(
    values: NDArray[Any], valid: Valid, period: float | None, workers: int
) -> tuple[NDArray[Any], Valid, float]:
    """Levels, or radians that span less than 3π; the valid pixels; and the span in cycles as it came."""
    if values.dtype.char == "B" and period in (None, 256):
        return _zeroed(packed(values, np.uint8), valid, workers), valid, 1.0
    dtype = output_dtype(values.dtype)
    if values.dtype.kind == "c":
        valid = _both(valid, _by_strips(lambda z: np.isfinite(z) & (z != 0), np.bool_, workers, values))
        return _zeroed(_by_strips(np.angle, dtype, workers, values), valid, workers), valid, 1.0

    exact = dtype if values.dtype.kind == "f" or values.dtype.itemsize <= 2 else _DOUBLE
    values, valid, least, greatest = _finite_values(_converted(values, exact, workers), valid, workers)
    cycle = CYCLE if period is None else float(period)
    span = (greatest - least) / cycle
    wrap = max(span, -least / cycle, greatest / cycle) > _WIDEST
    if wrap or period is not None:
        values = _by_strips(partial(_in_radians, cycle=cycle, wrap=wrap), dtype, workers, values)
    return values, valid, span


def _finite_values(
    values: NDArray[Any], valid: Valid, workers: int
) -> tuple[NDArray[Any], Valid, float, float]:
    """The values with 0 at invalid pixels, the valid pixels, and the least and greatest value at those."""
    values = _zeroed(values, valid, workers)
    if (limits := value_range(values, workers)) is None:
        return _finite_values(values, _both(valid, np.isfinite(values)), workers)
    if valid is not None and 0 in limits:  # that zero may be one of ours
        filler = values.flat[valid.argmax()]
        limits = value_range(np.where(valid, values, filler), workers) or limits
    return values, valid, *limits


def _in_radians(values: NDArray[Any], cycle: float, wrap: bool) -> NDArray[np.float64]:
    values = values.astype(np.float64)
    if wrap:
        values %= cycle
        values -= cycle * (values > cycle / 2)
    # Dividing first keeps half a cycle exact, and cannot overflow.
    return values if cycle == CYCLE else values / cycle * CYCLE


def _refuse_negative(weights: NDArray[Any], workers: int) -> None:
    least, _ = value_range(weights, workers) or (0.0, 0.0)
    if least < 0:
        raise ValueError(f"weights must not be negative, but one is {least:g}; NaN marks no data")


def _scaled_weights(weights: NDArray[Any], valid: Valid, workers: int) -> NDArray[np.float32] | None:
    """None if all are zero, and so all alike."""
    # The scale is a quantile, since a few very bright pixels must not make the others look worthless.
    sparse = tuple(slice(None, None, max(1, side // _SAMPLED_LINES)) for side in weights.shape)
    sample = weights[sparse] if valid is None else weights[sparse][valid[sparse]]
    sample = np.sort(sample[sample > 0])
    high = sample[len(sample) * 9 // 10] if len(sample) else _zeroed(weights, valid, workers).max()
    if high == 0:
        return None

    def scale(strip: NDArray[Any], valid: Valid = None) -> NDArray[Any]:
        scaled = strip / high
        np.minimum(scaled, 1, out=scaled)
        return scaled if valid is None else np.where(valid, scaled, 0)

    return _by_strips(scale, np.float32, workers, *([weights] if valid is None else [weights, valid]))


def _zeroed(values: NDArray[Any], valid: Valid, workers: int) -> NDArray[Any]:
    if valid is None:
        return values
    return _by_strips(lambda strip, keep: np.where(keep, strip, 0), values.dtype, workers, values, valid)


def _converted(values: NDArray[Any], dtype: np.dtype[Any], workers: int) -> NDArray[Any]:
    if values.dtype == dtype and values.flags.c_contiguous:
        return packed(values, dtype)
    return _by_strips(np.asarray, dtype, workers, values)


def _by_strips(
    function: Callable[..., Any], dtype: DTypeLike, workers: int, *arrays: NDArray[Any]
) -> NDArray[Any]:
    """An elementwise `function` of the arrays, as a new packed array, with no temporary of their size."""
    result = np.empty(arrays[0].shape, dtype)

    def fill(span: tuple[int, int]) -> None:
        rows = slice(*span)
        with np.errstate(all="ignore"):  # invalid pixels may hold anything, signalling NaNs included
            result[rows] = function(*(array[rows] for array in arrays))

    strips = spans(len(result), -(-result.size // _STRIP_PIXELS))
    run_all(fill, strips, workers)
    return result
