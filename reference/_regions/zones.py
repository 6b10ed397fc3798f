"""Find the lines along which a block may be wrong by whole cycles: ridges of rough phase.

Labels do not serve here. A narrow decorrelated river leaves a few pixels that look sound by chance,
and one chain of them makes both banks one region. A ridge is judged by its mean over its whole length.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

CELL = 4
"""Zones are made of square cells of this side, in pixels."""

# Second differences count in whole steps, so that sums are exact and both back ends break ties alike.
_STEPS = 256  # in a radian
_STEEPEST = 5  # radians; more is as bad as a hole
# The roughness of 3×3 cells whose mean squared second difference is 1 rad².
_UNIT = 9 * CELL**2 * _STEPS**2
# The least roughness, below which differences do not matter, and that of a hole.
_SMOOTH, _ROUGH = _UNIT // 20, _STEEPEST**2 * _UNIT
# A ridge is this many times as rough as the zones on both sides of it.
_RIDGE = 2.0
_NEIGHBOURS = (np.s_[:-1, :], np.s_[1:, :]), (np.s_[:, :-1], np.s_[:, 1:])


def zones(phase: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """The zone of each cell, from 1, and the trust in a pixel there. `phase` is unwrapped, NaN where invalid.

    Start from the basins of the roughness, and merge them until only ridges part them. Trust falls so
    steeply with roughness that a short sound passage outweighs a long bank of noise.
    """
    roughness = _roughness(phase)
    basins = _basins(roughness)
    zone_of_basin = np.arange(basins.max() + 1)
    sizes, smoothness = np.bincount(basins.ravel()), np.bincount(basins.ravel(), 1 / roughness.ravel())
    borders = _borders(basins, roughness)
    while True:
        # The harmonic mean, so that a bank that has taken in half a river still counts as smooth.
        interiors = np.bincount(zone_of_basin, sizes) / np.bincount(zone_of_basin, smoothness)
        merged = _merge_once(borders, interiors)
        if merged.max() + 1 == len(interiors):
            ids = (zone_of_basin + 1).astype(np.int32)[basins]
            return ids, np.square(np.square(np.float32(_ROUGH) / roughness.astype(np.float32)))
        zone_of_basin = merged[zone_of_basin]
        borders = _pooled(borders._replace(first=merged[borders.first], second=merged[borders.second]))


def _roughness(phase: NDArray[Any]) -> Indices:
    """The sum of squared second differences in and around each cell."""
    rows, cols = (-(-size // CELL) for size in phase.shape)
    bends = np.zeros((rows * CELL, cols * CELL), np.intp)
    inside = bends[: phase.shape[0], : phase.shape[1]]
    # Every other line is enough. Differences at the ends of a line are left at zero.
    inside[1:-1, ::2] += _bends(phase[:, ::2], 0)
    inside[::2, 1:-1] += _bends(phase[::2], 1)
    totals = np.pad(bends.reshape(rows, CELL, cols, CELL).sum(axis=(1, 3)), 1, mode="edge")
    roughness: Indices = _SMOOTH + sliding_window_view(totals, (3, 3)).sum(axis=(2, 3))
    return roughness


def _bends(lines: NDArray[Any], axis: int) -> Indices:
    steps: Indices = (np.fmin(abs(np.diff(lines, 2, axis)), _STEEPEST) * _STEPS).astype(np.intp)
    return steps * steps


def _basins(roughness: Indices) -> Indices:
    """Number each cell by the hollow that it drains into."""
    cells = np.arange(roughness.size).reshape(roughness.shape)
    # A slight tilt drains flat ground.
    height = roughness * roughness.size + cells
    lowest, drain = height.copy(), cells.copy()
    for before, after in _NEIGHBOURS:
        for here, there in (before, after), (after, before):
            np.copyto(drain[here], cells[there], where=height[there] < lowest[here])
            np.minimum(lowest[here], height[there], out=lowest[here])
    return _numbered_roots(drain.ravel()).reshape(roughness.shape)


def _numbered_roots(parents: Indices) -> Indices:
    """Number the trees of a forest, in which a root is its own parent, from 0."""
    while not np.array_equal(grandparents := parents[parents], parents):
        parents = grandparents
    numbers: Indices = np.cumsum(parents == np.arange(len(parents))) - 1
    return numbers[parents]


class _Borders(NamedTuple):
    first: Indices
    second: Indices
    roughness: Floats
    """Summed along the border."""
    lengths: Floats


def _borders(basins: Indices, roughness: Indices) -> _Borders:
    parts = []
    for before, after in _NEIGHBOURS:
        at = np.nonzero(basins[before] != basins[after])
        crest = np.maximum(roughness[before][at], roughness[after][at])
        parts.append((basins[before][at], basins[after][at], crest, np.ones(len(crest))))
    return _pooled(_Borders._make(np.concatenate(column) for column in zip(*parts, strict=True)))


def _pooled(borders: _Borders) -> _Borders:
    """One border for each pair of different zones."""
    first, second, roughness, lengths = (column[borders.first != borders.second] for column in borders)
    keys, pair = np.unique(np.minimum(first, second) << 32 | np.maximum(first, second), return_inverse=True)
    sums = (np.bincount(pair, column).astype(np.float64) for column in (roughness, lengths))
    return _Borders(keys >> 32, keys & 0xFFFFFFFF, *sums)


def _merge_once(borders: _Borders, interiors: Floats) -> Indices:
    """Each zone crosses its smoothest border, unless that is a ridge to it. Return the new numbers."""
    means = borders.roughness / borders.lengths
    # Ranks have no ties, so the only loops are two zones that choose each other.
    order = np.argsort(means, kind="stable")
    best = np.full(len(interiors), len(order))
    for side in borders.first, borders.second:
        np.minimum.at(best, side[order], np.arange(len(order)))
    own = np.arange(len(interiors))
    if len(order) == 0:
        return own
    border = order[best]
    across = borders.first[border] + borders.second[border] - own
    parents = np.where(means[border] <= _RIDGE * interiors, across, own)
    return _numbered_roots(np.where(parents[parents] == own, np.minimum(parents, own), parents))
