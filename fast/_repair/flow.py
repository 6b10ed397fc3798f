"""The cycles that cancel every residue: a forest of cheap cuts, grown from all residues at once."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FITTED, Fitted
from ..._definitions.repair import FREE, GROUND, PANELS, SQUARE, WALL
from ..._definitions.stages import Guide
from .._runtime.build import kernels
from .._runtime.threads import run_all
from .flat import flat_flags, flat_floats, flat_phase

_kernels = kernels("flow")


def find_cuts(
    guide: Guide,
    valid: NDArray[np.bool_] | None,
    weights: NDArray[Any] | None,
    bridge: bool = False,
    workers: int = 1,
    fitted: Fitted = FITTED,
    costs: NDArray[np.uint32] | None = None,
    panels: tuple[int, ...] = PANELS,
) -> NDArray[np.int16] | None:
    """As the reference's `find_cuts`.

    `costs`, if given, is laid out as kernels/repair/pricing.py says. It gains the prices that the flow needs.
    """
    height, width = guide.phase.shape
    places = np.flatnonzero(guide.charges != 0)
    if len(places) == 0:
        return None
    charges, cells = guide.charges.reshape(-1)[places], places + places // (width - 1) + width
    image = (
        flat_phase(guide.phase),
        flat_floats(guide.evidence),
        flat_flags(valid),
        flat_floats(weights),
        width,
        bool(bridge),
    )
    added, owners = np.zeros((2, height, width), np.int16), np.zeros((height + 1, width), np.int32)
    costs = np.zeros(added.size, np.uint32) if costs is None else costs
    network = costs, added.reshape(-1), owners.reshape(-1), np.empty(owners.size, np.uint8)
    owners[0] = owners[-1] = owners[:, -1] = GROUND

    def cancel(job: tuple[NDArray[np.int64], NDArray[np.int8], int]) -> None:
        _kernels.cancel_in_panels(image, fitted.pricing, network, *job)

    for side in *(side for side in panels if 2 * side < max(height, width)), max(height, width):
        walls = owners[side:-1:side, :-1], owners[1:-1, side - 1 : -1 : side]
        walls[0][...] = walls[1][...] = WALL
        ends = np.searchsorted(cells, width * (1 + np.arange(0, height + side, side))).tolist()
        jobs = [(cells[a:b], charges[a:b], side) for a, b in pairwise(ends) if a < b]
        # Prices are filled in a square at a time, so threads must not share one.
        run_all(cancel, jobs, 1 if side % SQUARE else workers)
        walls[0][...] = walls[1][...] = FREE
        cells, charges = cells[charges != 0], charges[charges != 0]
    return added
