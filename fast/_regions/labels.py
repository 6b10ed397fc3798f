"""Regions within which the cycles agree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FITTED, Labelling
from ..._definitions.repair import PARCEL
from ..._definitions.stages import Guide
from .._repair.flat import flat_floats, flat_phase
from .._runtime.build import kernels
from .._runtime.inputs import packed
from .._runtime.runs import runs_of

_kernels = kernels("labels")


def labels(
    phase: NDArray[Any],
    guide: Guide,
    weights: NDArray[Any] | None,
    min_region: int,
    rule: Labelling = FITTED.labelling,
) -> NDArray[np.uint32]:
    """As the reference's `labels`."""
    height, width = phase.shape
    values, strength = packed(phase, phase.dtype.char).reshape(-1), flat_floats(weights)
    marks, trusted = np.empty(phase.shape, np.uint8), np.empty(phase.shape, np.uint8)
    ends = np.zeros((-(-height // PARCEL), -(-width // PARCEL)), np.int32)
    smooth = flat_phase(guide.phase)
    _kernels.mark_tears(values, smooth, strength, rule.astray, rule.outlier, marks, ends)
    _kernels.mark_trusted(marks, flat_floats(guide.evidence), strength, ends, rule, trusted)
    bounds, kinds = runs_of(trusted)
    roots, sizes = np.empty(len(kinds), np.int32), np.zeros(len(kinds), np.int32)
    _kernels.measure_regions(bounds, kinds, marks.reshape(-1), width, roots, sizes)
    kept = np.flatnonzero(sizes >= min_region)
    numbers, numbered = np.zeros(len(kinds), np.uint32), np.empty(phase.shape, np.uint32)
    numbers[kept[np.argsort(-sizes[kept], kind="stable")]] = np.arange(1, len(kept) + 1)
    _kernels.write_labels(bounds, numbers[roots], marks.reshape(-1), numbered.reshape(-1))
    return numbered
