"""Direct integration of a whole image whose differences are consistent (Sec. 2.1)."""

import numpy as np

from .._tiled.assemble import assemble_congruent
from .._tiled.differences import CYCLE, Floats, Phase, differences, radians
from .._tiled.join import join
from .repair import Repair
from .smoothing import Flags


def integrate(psi: Phase, valid: Flags | None, repaired: Repair, workers: int = 1) -> Floats:
    """`psi` plus the whole cycles that bring it nearest to the unwrapped guide. `workers` is ignored.

    Every pixel is a tile of the reliability tree. Edges of hopeless pixels weigh least, so they never
    come between trusted pixels that have another way to each other.
    """
    valid = np.ones(psi.shape, np.bool_) if valid is None else valid
    pixels = np.arange(psi.size).reshape(psi.shape)
    starts = np.concatenate([pixels[:, :-1], pixels[:-1]], axis=None)
    ends = np.concatenate([pixels[:, 1:], pixels[1:]], axis=None)
    pairs = np.column_stack([starts, ends])
    added = np.concatenate([repaired.added[0, :, :-1], repaired.added[1, :-1]], axis=None)
    rises = np.concatenate(differences(repaired.guide), axis=None) + CYCLE * added
    live, trusted = valid.ravel()[starts] & valid.ravel()[ends], repaired.trusted.ravel()
    weights = 1.0 * (trusted[starts] & trusted[ends])
    offsets, roots = join(psi.size, pairs[live], rises[live], weights[live])

    wrapped = radians(psi).ravel()
    cycles = np.rint((radians(repaired.guide).ravel()[roots] + offsets - wrapped) / CYCLE)
    return np.where(valid, assemble_congruent(wrapped, cycles, roots).reshape(psi.shape), np.nan)
