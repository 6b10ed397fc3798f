"""Residues: cells whose four wrapped differences cannot come from one phase field."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._runtime.build import kernels
from .._runtime.inputs import Phase, checked_phase

_kernels = kernels("residues")


def residues(psi: ArrayLike) -> NDArray[np.int8]:
    """The charge of every four-pixel cell, (H − 1, W − 1); equal to `tilephase.reference.residues`."""
    return residues_checked(checked_phase(psi))


def residues_checked(psi: Phase) -> NDArray[np.int8]:
    charges: NDArray[np.int8] = _kernels.residues(psi)
    return charges
