"""Open the phase, mask and weights of one job, and lay them out as a stack: (..., H, W)."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import io
from .._arguments import as_stack, checked_reference
from ..io._formats import BY_NAME
from ..io._reading import open_beside
from ..io._source import with_nan
from ..io._windows import Array, Shape
from ._patterns import filled
from ._units import Unit, unit_of
from ._views import View

READING_FLAGS = ("dataset", "band", "format", "width", "height", "dtype", "byte_order", "nodata")


@dataclass(frozen=True)
class Inputs:
    source: io.Source
    phase: View
    mask: View | None
    weights: View | None
    unit: Unit
    is_volume: bool  # along the third axis from the end
    reference: tuple[int, ...] | None  # as an index into the last axes

    @property
    def sources(self) -> list[io.Source]:
        return [view.array for view in (self.phase, self.mask, self.weights) if view]


def open_inputs(path: str, arguments: Namespace) -> Inputs:
    options = {name: getattr(arguments, name) for name in (*READING_FLAGS, "unscaled", "max_pixels")}
    source = io.open(path, header=filled(arguments.header, path), **options)
    if source.dtype.kind == "b":
        raise ValueError("it holds booleans, which are a mask and not a phase")
    mask, weights = (_open_companion(role, path, source, arguments) for role in ("mask", "weights"))
    axes, volume_axis = _axes(source, arguments)
    # The library checks shapes and axes, before anything is read.
    stack = as_stack(
        _stand_in(source, 0.0), _stand_in(mask, True), _stand_in(weights, 0.0), None, axes, volume_axis
    )
    phase = View(source, tuple(source.shape[axis] for axis in stack.order), stack.order, source.dtype)
    unit = unit_of(source, arguments)
    if unit.is_scanners:
        phase = replace(phase, dtype=np.result_type(source.dtype, np.float32), convert=unit.encoding.radians)
    return Inputs(
        source=source,
        phase=phase,
        mask=_aligned(mask, phase.shape, stack.order, _as_mask),
        weights=_aligned(weights, phase.shape, stack.order, partial(_as_weights, arguments.min_weight)),
        unit=unit,
        is_volume=stack.is_volume,
        reference=checked_reference(arguments.reference, stack),
    )


def _stand_in(source: io.Source | None, value: float) -> Array | None:
    """An array of the same shape that takes no memory."""
    return None if source is None else np.broadcast_to(value, source.shape)


def _open_companion(role: str, name: str, phase: io.Source, arguments: Namespace) -> io.Source | None:
    path, dataset = getattr(arguments, role), getattr(arguments, f"{role}_dataset")
    if path is None and dataset is None:
        return None
    try:
        return open_beside(phase, filled(path, name), dataset, arguments.max_pixels)
    except ValueError as error:
        raise ValueError(f"--{role}: {str(error).replace('dataset=', f'--{role}-dataset ')}") from error


def _axes(source: io.Source, arguments: Namespace) -> tuple[tuple[int, ...], int | None]:
    """The image axes, and the axis along which slices are joined."""
    habits = BY_NAME[source.format]
    axes = arguments.axes or (habits.axes if source.ndim > 2 else (-2, -1))
    if arguments.volume_axis is not None or arguments.volume is False:
        return axes, arguments.volume_axis
    others = [axis for axis in range(source.ndim) if axis not in axes and axis - source.ndim not in axes]
    if arguments.volume:
        if not others:
            raise ValueError(f"--volume needs three dimensions, but the phase has shape {source.shape}")
        return axes, others[0] if max(axis % source.ndim for axis in axes) < source.ndim - 1 else others[-1]
    spatial = [axis for axis in others if axis < 3]
    return axes, spatial[0] if habits.volumes and len(spatial) == 1 else None


def _aligned(
    source: io.Source | None, shape: Shape, order: Shape, convert: Callable[[Array], Array]
) -> View | None:
    """Line a mask or weights up with the phase, as the library does for arrays."""
    if source is None:
        return None
    image_axes = sorted(order[-2:])
    if source.ndim == 2:
        places = image_axes
    else:
        first = 0 if image_axes == [0, 1] else len(order) - source.ndim
        places = list(range(first, first + source.ndim))
    axes = tuple(places.index(axis) if axis in places else None for axis in order)
    return View(source, shape, axes, convert(np.empty(0, source.dtype)).dtype, convert)


def _as_mask(values: Array) -> Array:
    plain = np.ma.filled(values, 0)
    return np.asarray((plain != 0) & ~np.isnan(plain))


def _as_weights(least: float | None, values: Array) -> Array:
    real = np.abs(values) if values.dtype.kind == "c" else with_nan(values)
    real = real.astype(np.result_type(real.dtype, np.float32), copy=False)
    return real if least is None else np.where(real >= least, real, np.nan)
