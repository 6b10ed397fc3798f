"""Direct integration of a whole image whose differences are consistent."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import radians
from .._runtime.runs import runs_of
from .._runtime.threads import run_parts

_kernels = kernels("integrate")


def integrate(
    psi: NDArray[Any],
    valid: NDArray[np.bool_] | None,
    guide: NDArray[Any],
    added: NDArray[Any] | None,
    workers: int = 1,
) -> NDArray[Any]:
    """As `tilephase.reference._repair.integrate.integrate`."""
    height, width = psi.shape
    flat = guide.reshape(-1)
    more = np.empty(0, np.int16) if added is None else added.reshape(-1)
    cycles = np.empty(psi.size, np.int32)
    run_parts(lambda *rows: _kernels.sum_rows(flat, more, width, *rows, cycles), height, workers)

    if valid is None:
        bounds, kinds = np.arange(height + 1) * width, np.ones(height, np.bool_)
    else:
        bounds, kinds = runs_of(valid)
    parents, rises = np.arange(len(kinds), dtype=np.int32), np.zeros(len(kinds), np.int32)
    _kernels.join_runs(flat, more, width, cycles, bounds, kinds, parents, rises)

    wrapped = radians(psi).reshape(-1)
    smoothed = np.empty(0, np.float32) if guide is psi else flat
    _kernels.anchor_runs(wrapped, smoothed, cycles, bounds, parents, rises)
    phase = np.empty_like(wrapped)
    run_parts(
        lambda *runs: _kernels.write_runs(wrapped, smoothed, cycles, bounds, kinds, rises, *runs, phase),
        len(kinds),
        workers,
    )
    return phase.reshape(psi.shape)
