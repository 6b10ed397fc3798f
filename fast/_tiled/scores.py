"""Criteria A to I, in whole numbers, so that tiles rank exactly as they do in the reference."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._definitions.options import CRITERIA, check_choice
from ..._definitions.tiled import (
    DENSE_FRINGE,
    FIXED_POINT_STEP,
    NEAR_PI,
    PAIRING_CANDIDATES,
    PAIRING_RADIUS,
    PAIRING_ROUNDS,
)
from ..._definitions.units import PHASE_STEP
from .._runtime.build import kernels
from .._runtime.inputs import Phase, checked_phase
from .residues import residues_checked

_kernels = kernels("scores")
_residue_kernels = kernels("residues")

Integers = NDArray[np.int64]


def cell_scores(psi: ArrayLike, criterion: str) -> NDArray[np.float64]:
    """The score of every four-pixel cell, (H − 1, W − 1); equal to `tilephase.reference.cell_scores`."""
    check_choice("criterion", criterion, CRITERIA)
    psi = checked_phase(psi)
    if min(psi.shape) == 1:
        return np.zeros(np.subtract(psi.shape, 1))
    step = PHASE_STEP if psi.dtype == np.uint8 else FIXED_POINT_STEP
    unit = {"gradient-variance": step**2 / (2 * 25**2), "laplacian": step / 4}.get(criterion, 1.0)
    return _SCORE_BUILDERS[criterion](psi).astype(np.float64) * unit


def summed_area_table(psi: Phase, criterion: str, rows: Integers, columns: Integers) -> Integers:
    """The table of the cell scores, laid out as ``kernels/tiled/summed_area.py`` says."""
    if criterion == "residues":
        return cast(Integers, _residue_kernels.residue_table(psi, rows, columns))
    scores = _SCORE_BUILDERS[criterion](psi)
    # The total must stay below 2⁶², which only the gradient variance comes near.
    excess_bits = max(0, int(scores.max()).bit_length() + scores.size.bit_length() - 62)
    return cast(Integers, _kernels.score_table(scores, rows, columns, excess_bits))


def _steep_edges(psi: Phase, radians: float, *, wrap: bool, most: int) -> Any:
    limit = radians / PHASE_STEP if psi.dtype == np.uint8 else radians
    return _kernels.steep_edges(psi, wrap, limit, most)


def _gradient_variance(psi: Phase) -> Any:
    return _kernels.gradient_variance(*_kernels.fixed_point_differences(psi, _scale(psi)))


def _scale(psi: Phase) -> float:
    """Fixed-point steps in the unit of `psi`."""
    return 1.0 if psi.dtype == np.uint8 else 1 / FIXED_POINT_STEP


_SCORE_BUILDERS: dict[str, Callable[[Phase], NDArray[Any]]] = {
    "residues": lambda psi: np.abs(residues_checked(psi), dtype=np.int32),
    "net-charge": lambda psi: _kernels.net_charge(residues_checked(psi)),
    "cut-length": lambda psi: _kernels.cut_length(
        residues_checked(psi), PAIRING_RADIUS, PAIRING_CANDIDATES, PAIRING_ROUNDS
    ),
    "fringe-density": lambda psi: _steep_edges(psi, DENSE_FRINGE, wrap=True, most=4),
    "gradient-variance": _gradient_variance,
    "laplacian": lambda psi: _kernels.laplacian(psi, _scale(psi)),
    "near-pi": lambda psi: _steep_edges(psi, NEAR_PI, wrap=True, most=1),
    "phase-jump": lambda psi: _steep_edges(psi, np.pi, wrap=False, most=1),
    "uniform": lambda psi: np.ones(np.subtract(psi.shape, 1), np.int32),
}
