"""Regions that are each unwrapped consistently."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import packed
from .._runtime.runs import runs_of

_kernels = kernels("labels")


def labels(psi: NDArray[Any], phase: NDArray[Any], min_region: int) -> NDArray[np.uint32]:
    """As `tilephase.reference._regions.labels.labels`; `psi` is radians of the same type as `phase`."""
    width = phase.shape[1]
    marks, trusted = np.empty((2, phase.size), np.int16)
    _kernels.mark_breaks(psi.reshape(-1), packed(phase, psi.dtype).reshape(-1), width, marks)
    _kernels.mark_trusted(marks, width, trusted)
    bounds, kinds = runs_of(trusted.reshape(phase.shape))
    parents, sizes = np.arange(len(kinds), dtype=np.int32), np.zeros(len(kinds), np.int32)
    _kernels.measure_regions(bounds, kinds != 0, width, parents, sizes)
    kept = np.flatnonzero(sizes >= min_region)
    numbers = np.zeros(len(kinds), np.uint32)
    numbers[kept[np.argsort(-sizes[kept], kind="stable")]] = np.arange(1, len(kept) + 1)
    return np.repeat(numbers[parents], np.diff(bounds)).reshape(phase.shape)
