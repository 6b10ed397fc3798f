"""Add whole cycles to the least trustworthy differences until no residue is left. Not in the report."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tiled.differences import Integers, Phase, radians
from .._tiled.residues import residues
from .bundling import bundle_cuts
from .flow import cancel_residues
from .network import Network
from .pricing import edge_costs
from .smoothing import Flags, smooth


class Repair(NamedTuple):
    guide: Phase
    """The wrapped phase whose differences were repaired: the input, or the input smoothed."""
    trusted: Flags
    """The valid pixels that are not hopeless. Between them, the repaired differences are consistent."""
    added: Integers
    """(2, H, W): the cycles added to the guide's difference rightward and downward from each pixel."""


def repair(psi: Phase, valid: Flags | None, weights: NDArray[Any] | None, workers: int = 1) -> Repair:
    """`weights` run from 0 to 1. `workers` is ignored."""
    valid = np.ones(psi.shape, np.bool_) if valid is None else valid
    weights = np.ones(psi.shape) if weights is None else weights
    charges = residues(psi) * (valid[:-1, :-1] & valid[:-1, 1:] & valid[1:, :-1] & valid[1:, 1:])
    guide, trusted = psi, valid
    if charges.any():
        guide, hopeless = smooth(radians(psi), valid, weights, charges)
        trusted = valid & ~hopeless
    elif 1 in psi.shape:
        return Repair(psi, valid, np.zeros((2, *psi.shape), np.int64))
    network = Network(guide, edge_costs(guide, trusted, weights))
    cancel_residues(network)
    bundle_cuts(network)
    return Repair(guide, trusted, network.added.reshape(2, *psi.shape))
