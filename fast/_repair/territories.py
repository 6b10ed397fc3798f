"""A territory around each residue, and the cheapest hop between each two that touch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import Pricing
from ..._definitions.repair import SQUARE
from ..._definitions.stages import Guide
from .._runtime.build import kernels
from .flat import flat_flags, flat_floats, flat_phase

_kernels = kernels("territories")


class Territories(NamedTuple):
    """kernels/repair/cells.py and territories.py have the layouts."""

    cells: NDArray[np.int64]
    charges: NDArray[np.int8]
    grid: NDArray[np.uint32]
    hops: NDArray[np.int64]


def grow_territories(
    guide: Guide,
    valid: NDArray[np.bool_] | None,
    weights: NDArray[Any] | None,
    bridge: bool,
    pricing: Pricing,
    grid: NDArray[np.uint32] | None,
    panel: int,
) -> Territories | None:
    """None if there is no residue. `grid`, if given, gains the prices that are needed."""
    height, width = guide.phase.shape
    if not (count := int(np.count_nonzero(guide.charges))):
        return None
    image = (
        flat_phase(guide.phase),
        flat_floats(guide.evidence),
        flat_flags(valid),
        flat_floats(weights),
        width,
        bool(bridge),
    )
    cleared = np.full((-(-height // SQUARE), -(-width // SQUARE)), grid is not None)
    grid = np.empty(4 * (height + 1) * width, np.uint32) if grid is None else grid.reshape(-1)
    cells, charges, hops = _kernels.grow_territories(
        image, pricing, grid, cleared, guide.charges.ravel(), count, panel
    )
    return Territories(cells, charges, grid, hops.take(hops[:, 4].argsort(), axis=0))
