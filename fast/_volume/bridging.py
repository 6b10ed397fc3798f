"""Level the islands of a volume, by letting the phase continue across the invalid voxels between them."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import LEVEL_PRIOR, SLOPE_CUBE
from .._regions.islands import borders, islands_of
from .._regions.levelling import level
from .._regions.offsets import shift
from .._runtime.build import kernels
from .._runtime.inputs import packed
from .voxels import Array

_kernels = kernels("voxel_bridging")


def bridge(phase: Array, grades: NDArray[np.uint8], unit: float) -> None:
    """As `tilephase.reference._volume.bridge`."""
    islands, firsts = islands_of(grades != 0)
    if len(firsts) > 1:
        votes = _votes(packed(phase, phase.dtype), packed(grades, np.uint8), islands.reshape(-1), unit)
        shift(phase, islands, unit * level(len(firsts) + 1, *votes)[0])


def _votes(phase: Array, grades: NDArray[np.uint8], islands: Array, unit: float) -> tuple[Array, ...]:
    shores = nearest(grades != 0)
    a, b = map(shores.take, borders(islands.take(shores)))
    here, there = np.unravel_index(a, phase.shape), np.unravel_index(b, phase.shape)
    cubes = [tuple(place // SLOPE_CUBE for place in end) for end in (here, there)]
    rises, squared = np.subtract(phase.take(a), phase.take(b), dtype=np.float64), np.zeros_like(a)
    for start, end, slopes in zip(here, there, cube_slopes(phase, grades), strict=True):
        rises += (slopes[cubes[0]] + slopes[cubes[1]]) * (end - start) / 2
        squared += (end - start) ** 2
    weights = np.multiply(grades.take(a), grades.take(b), dtype=np.int64) // squared + 1
    return islands[a], islands[b], np.rint(rises / unit), weights


def nearest(valid: NDArray[np.bool_]) -> NDArray[np.int64]:
    keys = np.arange(valid.size, dtype=np.int64)
    keys[~valid.reshape(-1)] = valid.size * sum(valid.shape)
    stride = valid.size
    for side in valid.shape:
        stride //= side
        _kernels.spread_shores(keys, stride, side)
    keys %= valid.size
    return keys.reshape(valid.shape)


def cube_slopes(phase: Array, grades: NDArray[np.uint8]) -> Array:
    totals = np.zeros((2, 3, *(-(-side // SLOPE_CUBE) for side in phase.shape)))
    for axis, step in enumerate([(1, 0, 0), (0, 1, 0), (0, 0, 1)]):
        _kernels.sum_steps(phase, grades, step, totals[0, axis], totals[1, axis])
    for axis in 2, 3, 4:
        lines = np.moveaxis(totals, axis, 0)
        own = lines.copy()
        lines[1:] += own[:-1]
        lines[:-1] += own[1:]
    return np.asarray(totals[0] / (totals[1] + LEVEL_PRIOR))
