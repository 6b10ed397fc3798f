"""The guide: the phase smoothed along its slope, in the windows that are noisy."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import WINDOW
from .._runtime.build import kernels
from .._runtime.threads import run_parts
from .voxels import Voxels, inside

_kernels = kernels("voxel_guide")


def guide(voxels: Voxels, bounds: NDArray[np.int64], wanted: NDArray[np.bool_], workers: int) -> None:
    """Replace the levels and the quality in the noisy windows that hold a wanted run."""
    layout, levels, grades = voxels.layout, voxels.levels, voxels.quality
    shape = np.array(inside(levels, layout).shape)
    marked = np.zeros(-(-shape[list(layout.order)] // WINDOW), np.bool_)
    _kernels.mark_windows(bounds, wanted, *layout.shape[1:], marked)
    corners = WINDOW * np.argwhere(marked)[:, layout.places]
    sides = np.ascontiguousarray(np.minimum(shape - corners, WINDOW) + 2)
    strides = tuple(layout.strides)
    origins = 2 * voxels.plane_and_row[0] + (corners - 1) @ strides
    voxels.levels, voxels.quality = levels.copy(), grades.copy()

    def smooth(start: int, stop: int) -> None:
        windows = origins[start:stop], sides[start:stop]
        _kernels.smooth_windows(levels, grades, *windows, strides, voxels.levels, voxels.quality)

    run_parts(smooth, len(origins), workers)
