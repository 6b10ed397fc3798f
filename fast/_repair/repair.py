"""Repair: add whole cycles to the least trustworthy differences until no residue is left."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.inputs import Phase
from .flow import Flow
from .smoothing import charged_blocks, smooth


class Repair(NamedTuple):
    """As the reference, but None stands for all trusted, and for nothing added."""

    guide: NDArray[Any]
    trusted: NDArray[np.bool_] | None
    added: NDArray[np.int16] | None


def repair(
    psi: Phase, valid: NDArray[np.bool_] | None, weights: NDArray[np.float32] | None, workers: int = 1
) -> Repair:
    """As `tilephase.reference._repair.repair.repair`."""
    guide, trusted = psi, valid
    if (charged := charged_blocks(psi, valid, workers)).any():
        guide, hopeless = smooth(psi, valid, weights, charged, workers)
        if hopeless is not None:
            trusted = np.less(hopeless, True if valid is None else valid, out=hopeless)  # valid, not hopeless
    elif valid is None or 1 in psi.shape:
        return Repair(psi, valid, None)
    # Even with no residue, the loop around a hole can be inconsistent.
    flow = Flow(guide, trusted, weights)
    flow.cancel_residues(workers)
    flow.bundle_cuts()
    return Repair(guide, trusted, flow.added)
