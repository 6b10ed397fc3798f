"""A territory around each residue, and the cheapest hop between each two that touch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import Pricing
from ..._definitions.repair import GROUND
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
    cells, charges, bounds = _kernels.list_residues(guide.charges.reshape(-1), count, width, panel)
    image = (
        flat_phase(guide.phase),
        flat_floats(guide.evidence),
        flat_flags(valid),
        flat_floats(weights),
        width,
        bool(bridge),
    )
    grid = np.zeros((height + 1, width, 4), np.uint32) if grid is None else grid
    grid[0, :, 0] = grid[-1, :, 0] = grid[:, -1, 0] = GROUND << 2
    hops = _kernels.grow_territories(image, pricing, grid.reshape(-1), cells, charges, bounds)
    return Territories(cells, charges, grid.reshape(-1), hops.take(hops[:, 4].argsort(), axis=0))
