"""Direct integration of a whole image whose differences are consistent."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import radians
from .._runtime.runs import runs_of
from .._runtime.threads import run_parts
from .repair import Repair

_kernels = kernels("integrate")

_TRUSTED = 2


def integrate(
    psi: NDArray[Any], valid: NDArray[np.bool_] | None, repaired: Repair, workers: int = 1
) -> NDArray[Any]:
    """As `tilephase.reference._repair.integrate.integrate`."""
    height, width = psi.shape
    guide = repaired.guide.reshape(-1)
    added = np.empty(0, np.int16) if repaired.added is None else repaired.added.reshape(-1)
    cycles = np.empty(psi.size, np.int32)
    run_parts(lambda *rows: _kernels.sum_rows(guide, added, width, *rows, cycles), height, workers)

    if repaired.trusted is None:
        bounds, kinds = np.arange(height + 1) * width, np.full(height, _TRUSTED, np.uint8)
    else:
        bounds, kinds = runs_of(np.add(repaired.trusted, True if valid is None else valid, dtype=np.uint8))
    parents, rises = np.arange(len(kinds), dtype=np.int32), np.zeros(len(kinds), np.int32)
    _kernels.join_runs(guide, added, width, cycles, bounds, kinds, parents, rises)

    wrapped = radians(psi).reshape(-1)
    smoothed = np.empty(0, np.float32) if repaired.guide is psi else guide
    _kernels.anchor_runs(wrapped, smoothed, cycles, bounds, parents, rises)
    phase = np.empty_like(wrapped)
    run_parts(
        lambda *runs: _kernels.write_runs(wrapped, smoothed, cycles, bounds, kinds, rises, *runs, phase),
        len(kinds),
        workers,
    )
    return phase.reshape(psi.shape)
