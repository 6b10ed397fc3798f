"""The work arrays of one volume: flat, in the caller's memory order, and with a border of invalid voxels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._regions.islands import Forest
from .._runtime.layout import Layout

Array = NDArray[Any]

# The states of kernels/volume/states.py.
OPEN = 1
DONE = 63


def bordered(layout: Layout) -> Layout:
    """A voxel after each row and a row after each plane, which serve the next too; and planes at the ends.

    The first plane is doubled, since the context of the first window starts before it.
    """
    depth, height, width = layout.shape
    return Layout(layout.order, (depth + 3, height + 1, width + 1))


def with_border(array: Array, layout: Layout) -> Array:
    flat = np.zeros(layout.shape, array.dtype).reshape(-1)
    inside(flat, layout)[...] = array
    return flat


def inside(flat: Array, layout: Layout) -> Array:
    """The view of a work array that corresponds to the caller's."""
    return flat.reshape(layout.shape)[2:-1, :-1, :-1].transpose(layout.places)


def spans_of(runs: Forest, layout: Layout) -> NDArray[np.int64]:
    """For each plane that has any, the stretch from its first valid voxel to its last: (planes, 2).

    Runs are too short for vectors, so passes to which invalid voxels do no harm go by these.
    """
    valid = np.flatnonzero(runs.kinds)
    starts = runs.bounds[valid]
    edges = starts.searchsorted(np.arange(layout.shape[0] + 1) * (layout.shape[1] * layout.shape[2]))
    filled = edges[:-1] < edges[1:]
    return np.column_stack([starts[edges[:-1][filled]], runs.bounds[valid[edges[1:][filled] - 1] + 1]])


def cube_sums(layers: NDArray[np.int32], side: int) -> NDArray[np.int64]:
    """Sums over cubes, from planes that are each the sum of `side` planes."""
    for axis in 2, 1:
        layers = np.add.reduceat(layers, np.arange(0, layers.shape[axis], side), axis, np.int64)
    return np.asarray(layers, np.int64)


@dataclass(slots=True)
class Voxels:
    layout: Layout
    levels: NDArray[np.int16]
    quality: NDArray[np.uint8]
    values: NDArray[np.int32]
    """The unwrapped levels, where the state is DONE."""
    states: NDArray[np.uint8]

    @classmethod
    def of(cls, grades: NDArray[np.uint8], layout: Layout) -> "Voxels":
        """All open, with levels yet to be filled."""
        quality = with_border(grades, layout)
        levels, values = np.zeros(quality.size, np.int16), np.zeros(quality.size, np.int32)
        return cls(layout, levels, quality, values, (quality != 0).view(np.uint8))

    @property
    def plane_and_row(self) -> tuple[int, int]:
        """The strides of the two slow axes."""
        return self.layout.shape[1] * self.layout.shape[2], self.layout.shape[2]
