"""Several files as one array, along a new axis."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ._source import Source, Stored, blaming, with_nan
from ._windows import Array, Shape, Window, describe


def joined(sources: Sequence[Source], axis: int) -> Source:
    """It has the name, format and header of the first."""
    first = sources[0]
    for other in sources:
        if other.shape != first.shape or (other.dtype.kind == "c") != (first.dtype.kind == "c"):
            forms = (f"{source.path} is {describe(source.shape)} {source.dtype}" for source in (first, other))
            raise ValueError(f"the files must be alike, but {' and '.join(forms)}")
    as_stored = all(_coding(other._stored) == _coding(first._stored) for other in sources)
    stored = replace(
        first._stored,
        shape=(*first.shape[:axis], len(sources), *first.shape[axis:]),
        read=partial(_read, sources, axis, as_stored),
        amplitude=None,
        files=tuple(file for source in sources for file in source._stored.files),
    )
    if not as_stored:
        dtype = np.result_type(np.float32, *(source.dtype for source in sources))
        stored = replace(stored, dtype=dtype, masks=False, nodata=None, scale=1.0, offset=0.0)
    return Source(first.path, first.format, stored)


def _coding(stored: Stored) -> tuple[object, ...]:
    return stored.dtype, stored.scale, stored.offset, repr(stored.nodata), stored.masks


def _read(sources: Sequence[Source], axis: int, as_stored: bool, window: Window) -> Array:
    own, parts = window[:axis] + window[axis + 1 :], []
    for source in sources[window[axis]]:
        with blaming(source.path, source.format):
            parts.append(source._stored.read(own) if as_stored else with_nan(source[own]))
    stack = np.ma.stack if any(map(np.ma.isMaskedArray, parts)) else np.stack
    return stack(parts, axis)


class Parted:
    """The reverse, for writing: an array of this shape whose entries along `axis` go to one sink each."""

    def __init__(self, sinks: Sequence[Any], shape: Shape, axis: int) -> None:
        self._sinks, self._axis = sinks, axis
        self.shape = shape

    def __setitem__(self, window: Window, values: Array) -> None:
        axis = self._axis
        for sink, part in zip(self._sinks[window[axis]], np.moveaxis(values, axis, 0), strict=True):
            sink[window[:axis] + window[axis + 1 :]] = part
