"""Cores: sets of voxels whose differences are integrated as they stand, once every loop in them closes."""

from collections import deque
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._definitions.volume import HALF_CYCLE
from .neighbours import Array, ahead, at_either_end, wrapped_levels


def core(levels: Array, quality: NDArray[np.uint8], least: int, step: int) -> NDArray[np.bool_]:
    """Voxels of at least this quality that are within `step` levels of all their valid neighbours."""
    safe, valid = quality >= least, quality > 0
    for axis in range(3):
        steep = abs(wrapped_levels(ahead(levels, axis) - levels)) > step
        safe &= ~at_either_end(steep & valid & ahead(valid, axis), axis)
    return safe


def settle(levels: Array, safe: NDArray[np.bool_], islands: Array, values: Array, done: Array) -> None:
    """In each island, integrate the largest part of `safe` into `values` and mark it `done`, if it closes."""
    parts, _ = ndimage.label(safe)
    sizes, boxes = np.bincount(parts.ravel()), ndimage.find_objects(parts)
    largest: dict[int, int] = {}
    for part, island in np.unique([parts[safe], islands[safe]], axis=1).T:
        if island not in largest or sizes[part] > sizes[largest[island]]:
            largest[island] = part
    for part in largest.values():
        box = boxes[part - 1]
        inside = parts[box] == part
        integral = flooded(levels[box], inside)
        if closes(integral, inside):
            values[box][inside], done[box][inside] = integral[inside], True


def flooded(levels: Array, inside: NDArray[np.bool_]) -> Array:
    """Sum wrapped differences outward from the first voxel of a connected set."""
    values, waiting = np.pad(levels, 1), np.pad(inside, 1)
    queue = deque([tuple(np.argwhere(waiting)[0])])
    waiting[queue[0]] = False
    while queue:
        here = queue.popleft()
        for axis, sign in product(range(3), (1, -1)):
            there = (*here[:axis], here[axis] + sign, *here[axis + 1 :])
            if waiting[there]:
                values[there] = values[here] + sign * wrapped_levels(sign * (values[there] - values[here]))
                waiting[there] = False
                queue.append(there)
    return values[1:-1, 1:-1, 1:-1]


def closes(values: Array, inside: NDArray[np.bool_]) -> bool:
    """Whether every difference inside is the wrapped one, and not only those that the flood went by."""
    steps = np.concatenate(
        [(ahead(values, axis) - values)[inside & ahead(inside, axis)] for axis in range(3)]
    )
    return bool(np.all((steps > -HALF_CYCLE) & (steps <= HALF_CYCLE)))
