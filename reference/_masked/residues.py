"""Residues under a mask."""

import numpy as np
from numpy.typing import NDArray

from .._tiled.differences import Phase
from .._tiled.residues import residues
from .pieces import Booleans


def whole_cells(valid: Booleans) -> Booleans:
    """The cells whose four corners are valid."""
    return valid[:-1, :-1] & valid[:-1, 1:] & valid[1:, :-1] & valid[1:, 1:]


def valid_residues(psi: Phase, valid: Booleans | None) -> NDArray[np.int8]:
    """The charges, with zero in every cell that has an invalid corner."""
    return residues(psi) if valid is None else np.where(whole_cells(valid), residues(psi), np.int8(0))
