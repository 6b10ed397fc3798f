"""Residues under a mask."""

import numpy as np
from numpy.typing import NDArray

from .._runtime.inputs import Phase
from .._tiled.residues import residues_checked


def whole_cells(valid: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells whose four corners are valid."""
    pairs = valid[:-1] & valid[1:]
    return pairs[:, :-1] & pairs[:, 1:]


def valid_residues(
    psi: Phase, valid: NDArray[np.bool_] | None, known: NDArray[np.int8] | None = None
) -> NDArray[np.int8]:
    """As the reference's `valid_residues`."""
    charges = residues_checked(psi) if known is None else known
    return charges if valid is None else charges * whole_cells(valid).view(np.int8)
