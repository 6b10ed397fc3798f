"""Neighbouring voxels, and the differences between them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._definitions.units import CYCLE
from ..._definitions.volume import COARSE_BITS, HALF_CYCLE, LEVELS

Array = NDArray[Any]


def ahead(array: Array, axis: int, step: int = 1) -> Array:
    """What each voxel sees one step (1 or −1) along an axis; 0 beyond the edge."""
    seen = np.roll(array, -step, axis)
    np.moveaxis(seen, axis, 0)[-1 if step > 0 else 0] = 0
    return seen


def at_either_end(edges: Array, axis: int) -> Array:
    """The voxels that a marked edge touches. An edge is marked at its first voxel."""
    return np.asarray(edges | ahead(edges, axis, -1))


def wrapped(radians: Array) -> Array:
    """Into (−π, π]."""
    return np.asarray(radians - CYCLE * np.ceil(radians / CYCLE - 0.5))


def wrapped_levels(levels: Any) -> Any:
    """Half a cycle counts as positive."""
    return HALF_CYCLE - (HALF_CYCLE - levels) % LEVELS


def coarse(levels: Any) -> Any:
    return levels >> COARSE_BITS << COARSE_BITS


def in_levels(psi: Array) -> NDArray[np.int64]:
    return np.asarray(np.floor(psi.astype(np.float64) * (LEVELS / CYCLE) + 0.5), np.int64)
