"""The guide: the phase smoothed along its slope, in the windows that are noisy."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import WINDOW
from .._regions.islands import Forest
from .._runtime.build import kernels
from .._runtime.threads import run_parts
from .voxels import Voxels, cube_sums

_noise, _kernels = kernels("voxel_noise"), kernels("voxel_guide")


def guide(voxels: Voxels, runs: Forest, spans: NDArray[np.int64], workers: int) -> None:
    """Replace the levels and the quality in noisy windows. `runs` and `spans` are of the valid voxels."""
    depth, height, width = voxels.layout.shape
    noisy = np.ones([-(-side // WINDOW) for side in (depth - 3, height, width)], np.bool_)
    for stride in 1, width, height * width:
        excess = np.zeros((len(noisy), height, width), np.int32)
        _noise.sum_bends(voxels.levels, voxels.quality, spans, stride, height * width, excess.reshape(-1))
        noisy &= cube_sums(excess, WINDOW) >= 0
    boxes = np.zeros((noisy.size, 2, 3), np.int64)
    boxes[:, 0] = voxels.levels.size
    _noise.find_boxes(runs.bounds, runs.kinds, height, width, noisy.shape[1:], boxes.reshape(-1))
    boxes = boxes[noisy.reshape(-1) & (boxes[:, 1, 0] != 0)]
    if not len(boxes):
        return
    origins = (boxes[:, 0] + (1, -1, -1)) @ (height * width, width, 1)
    table = np.column_stack([origins, boxes[:, 1] - boxes[:, 0] + 2])
    raw, places = (voxels.levels, voxels.quality, height * width, width), np.array(voxels.layout.places)
    smooth = voxels.levels, voxels.quality = voxels.levels.copy(), voxels.quality.copy()
    run_parts(lambda a, b: _kernels.smooth_boxes(raw, table[a:b], places, *smooth), len(table), workers)
