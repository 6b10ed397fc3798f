"""Noise that is smooth from pixel to pixel passes for texture, but its residues give it away."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import BARREN_REACH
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
    """As the reference's `discard_speckle`. A guide that has evidence is overwritten."""
    height, width = guide.phase.shape
    deep = np.empty((-(-height // SQUARE), -(-width // SQUARE)), np.bool_)
    arrays = flat_phase(guide.phase), guide.charges.reshape(-1), flat_flags(valid)
    found = _kernels.find_speckle(*arrays, height, width, deep)
    if barren is not None and barren.any():
        deep |= barren
    elif not found:
        return guide
    phase, evidence = guide.phase, guide.evidence
    if evidence is None:
        phase, evidence = radians(phase).astype(np.float32), np.ones(phase.shape, np.float32)
    for row in np.flatnonzero(deep.any(axis=1)):
        rows, kept = (
            slice(SQUARE * row, SQUARE * (row + 1)),
            (~deep[row]).repeat(SQUARE)[:width].astype(np.float32),
        )
        phase[rows] *= kept
        evidence[rows] *= kept
    return Guide(phase, evidence, residues_checked(phase), guide.faint)


def barren_squares(silent: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """As the reference's `barren_squares`, or None if there are none."""
    if not silent.any():
        return None
    for _ in range(2):
        # Flags beyond the border count as silent.
        padded = np.ones((len(silent) + 2 * BARREN_REACH + 2, silent.shape[1]), np.bool_)
        padded[BARREN_REACH : BARREN_REACH + len(silent)] = silent
        stop = len(silent)
        silent = np.logical_and.reduce([padded[k : k + stop : 2] for k in range(2 * BARREN_REACH + 2)]).T
    return silent
