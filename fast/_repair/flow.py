"""The cycles that cancel every residue: the cheapest flow over the hops between territories."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FITTED, Fitted
from ..._definitions.repair import ALLOWANCE, PANEL
from ..._definitions.stages import Guide
from .._runtime.build import kernels
from .slopes import follow_slopes
from .territories import Grid, grow_territories

_kernels = kernels("flow")


def find_cuts(
    guide: Guide,
    valid: NDArray[np.bool_] | None,
    weights: NDArray[Any] | None,
    bridge: bool = False,
    fitted: Fitted = FITTED,
    grid: NDArray[np.uint32] | None = None,
    panel: int = PANEL,
    allowance: float = ALLOWANCE,
) -> NDArray[np.int16] | None:
    """As the reference's `find_cuts`.

    `grid`, if given, is laid out as kernels/repair/pricing.py says. It gains the prices that the flow needs.
    """
    if not np.count_nonzero(guide.charges):
        return None
    # This comes first, while the memory that the guide has freed is in one piece.
    work = Grid.of(guide.phase.shape, grid)
    added, left = follow_slopes(guide, None if bridge else valid, fitted.slopes)
    rest = Guide(guide.phase, guide.evidence, left)
    if territories := grow_territories(rest, valid, weights, bridge, fitted.pricing, work, panel):
        cells, charges, hops = territories
        loads = _kernels.find_loads(hops, charges, fitted.leap, int(allowance * guide.phase.size))
        _kernels.cut(hops, loads, cells, work.entries, added.shape[2], added.reshape(-1))
    return added
