"""Residues under a mask."""

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import Phase
from .._tiled.residues import residues_checked

_kernels = kernels("whole_cells")


def valid_residues(
    psi: Phase, valid: NDArray[np.bool_] | None, known: NDArray[np.int8] | None = None
) -> NDArray[np.int8]:
    """As the reference's `valid_residues`."""
    charges = residues_checked(psi) if known is None else known
    if valid is None:
        return charges
    kept = np.empty_like(charges)
    _kernels.keep_whole(charges.ravel(), valid.ravel().view(np.int8), valid.shape[1], kept.ravel())
    return kept
