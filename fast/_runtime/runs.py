"""Runs of like pixels along rows; see kernels/shared/runs.py."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def runs_of(kinds: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """The flat index at which each run starts, followed by the image's size; and each run's kind."""
    flat = kinds.reshape(-1)
    starts = np.empty(flat.size + 1, np.bool_)
    np.not_equal(flat[1:], flat[:-1], out=starts[1:-1])
    starts[:: kinds.shape[1]] = True
    bounds = np.flatnonzero(starts)
    return bounds, flat[bounds[:-1]]
