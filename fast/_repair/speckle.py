"""Noise that is smooth from pixel to pixel passes for texture, but its residues give it away."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.repair import SQUARE
from ..._definitions.stages import Guide
from .._runtime.build import kernels
from .._runtime.inputs import radians
from .._tiled.residues import residues_checked
from .flat import flat_flags, flat_phase

_kernels = kernels("speckle")


def discard_speckle(
    guide: Guide, valid: NDArray[np.bool_] | None, barren: NDArray[np.bool_] | None = None
) -> Guide:
    """As the reference's `discard_speckle`. `barren`, and a guide that has evidence, are overwritten."""
    height, width = guide.phase.shape
    deep = np.zeros((-(-height // SQUARE), -(-width // SQUARE)), np.bool_) if barren is None else barren
    arrays = flat_phase(guide.phase), guide.charges.reshape(-1), flat_flags(valid)
    if not _kernels.find_speckle(*arrays, height, width, deep):
        return guide
    phase, evidence = guide.phase, guide.evidence
    if evidence is None:
        phase, evidence = radians(phase).astype(np.float32), np.ones(phase.shape, np.float32)
    _kernels.flatten(deep, width, phase.reshape(-1), evidence.reshape(-1))
    return Guide(phase, evidence, residues_checked(phase), guide.input_charges)
