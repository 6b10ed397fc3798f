"""A volume through guide, cores and growth."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.units import CYCLE
from ..._definitions.volume import CORES, HALF_CYCLE, LEVELS, UNMASKED, WORTHLESS
from .._regions.islands import islands_of
from .cores import core, settle
from .growth import grow
from .guide import guide
from .neighbours import Array, in_levels
from .voids import sweep, voids


def unwrap_volume(psi: Array, grades: NDArray[np.uint8], workers: int = 1) -> Array:
    """`psi` plus whole cycles, NaN where the grade is 0. The first voxel of each island keeps its value."""
    valid, levels = grades > 0, in_levels(psi)
    islands, firsts = islands_of(valid)
    values, done = np.zeros_like(levels), np.zeros_like(valid)
    # An island without residues needs no guide, and is exact however rough it is.
    settle(levels, valid, islands, values, done)
    void = voids(levels, grades) & (valid.mean() > UNMASKED)
    smooth, quality = guide(levels, grades * ~void)
    for least, step in CORES:
        unseeded = ~np.isin(islands, islands[done])
        settle(smooth, core(smooth, quality, least, step) & unseeded, islands, values, done)
    coreless = firsts[~np.isin(islands.flat[firsts], islands[done])]
    values.flat[coreless], done.flat[coreless] = smooth.flat[coreless], True
    quality[void & done] = WORTHLESS
    grow(smooth, quality, values, done)
    if void.any():
        sweep(smooth, void, values, done)
        grow(smooth, np.where(void, WORTHLESS, quality), values, done)

    cycles = (values - levels + HALF_CYCLE) // LEVELS
    cycles -= np.r_[0, cycles.flat[firsts]][islands]
    return np.where(valid, psi + CYCLE * cycles, np.nan).astype(psi.dtype)
