"""The parts of a block that ridges of rough phase set apart."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import packed

_kernels = kernels("zones")

# These are explained in reference/_regions/zones.py.
CELL = 4
_UNIT = 9 * CELL**2 * 256**2
_SMOOTH, _ROUGH = _UNIT // 20, 25 * _UNIT


class _Borders(NamedTuple):
    """Two entries for each border."""

    ends: NDArray[np.int32]
    """The zones on its two sides."""
    sums: NDArray[np.int64]
    """Its summed roughness, and its length."""

    @classmethod
    def room_for(cls, count: int) -> "_Borders":
        return cls(np.empty(2 * count, np.int32), np.empty(2 * count, np.int64))

    def first(self, count: int) -> "_Borders":
        return _Borders(self.ends[: 2 * count], self.sums[: 2 * count])


def zones(phase: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """As `tilephase.reference._regions.zones.zones`."""
    rows, cols = (-(-size // CELL) for size in phase.shape)
    totals, roughness, basins = np.empty((3, rows * cols), np.int32)
    _kernels.sum_bends(packed(phase, phase.dtype.char).reshape(-1), phase.shape[1], totals)
    _kernels.sum_around(totals, cols, _SMOOTH, roughness)
    count = _kernels.find_basins(roughness, cols, basins)
    ids = (_merged(roughness, basins, count, cols) + np.int32(1)).take(basins)
    trust = np.square(np.square(np.float32(_ROUGH) / roughness.astype(np.float32)))
    return ids.reshape(rows, cols), trust.reshape(rows, cols)


def _merged(
    roughness: NDArray[np.int32], basins: NDArray[np.int32], count: int, cols: int
) -> NDArray[np.int32]:
    """The zone of each of `count` basins."""
    sizes, smoothness = np.bincount(basins).astype(np.float64), np.bincount(basins, 1 / roughness)
    borders = _Borders.room_for(2 * len(basins))
    borders = borders.first(_kernels.list_borders(roughness, basins, cols, *borders))
    zone_of_basin = numbers = np.arange(count, dtype=np.int32)
    while True:
        pooled = _Borders.room_for(len(borders.ends) // 2)
        borders = pooled.first(_kernels.pool_borders(*borders, numbers, count, *pooled))
        interiors = np.bincount(zone_of_basin, sizes) / np.bincount(zone_of_basin, smoothness)
        numbers = np.empty(count, np.int32)
        count = _kernels.merge_once(*borders, interiors, numbers)
        if count == len(numbers):
            return zone_of_basin
        zone_of_basin = numbers.take(zone_of_basin)
