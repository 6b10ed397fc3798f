"""A volume through guide, cores and growth."""

import numpy as np
from numpy.typing import NDArray

from ..._definitions.volume import CORES, UNMASKED
from .._regions.islands import Sets
from .._runtime.build import kernels
from .._runtime.layout import Layout
from .cores import core, runs_in, settle
from .growth import grow
from .guide import guide
from .voids import voids
from .voxels import DONE, Array, Voxels, bordered, spans_of

_kernels = kernels("voxel_levels")


def unwrap_volume(psi: Array, grades: NDArray[np.uint8], workers: int = 1) -> Array:
    """As `tilephase.reference._volume.unwrap_volume`. The result has the memory order of `psi`."""
    layout = Layout.of(psi)
    flat, plane = layout.flat(psi), bordered(layout).shape[1:]
    values, islands = _unwrapped_levels(flat, Voxels.of(grades, bordered(layout)), workers)
    phase = np.full_like(flat, np.nan)
    _kernels.round_to_values(flat, values, islands.bounds, islands.numbers, islands.starts, *plane, phase)
    return layout.restore(phase)


def _unwrapped_levels(psi: Array, voxels: Voxels, workers: int) -> tuple[NDArray[np.int32], Sets]:
    runs = runs_in(voxels.states)
    _kernels.fill_levels(psi, runs.bounds, runs.kinds, *voxels.layout.shape[1:], voxels.levels)
    islands, exact = settle(voxels, runs)
    unseeded = np.ones(len(islands.sizes) + 1, np.bool_)
    unseeded[0] = unseeded[exact] = False
    if not unseeded.any():
        return voxels.values, islands

    spans = spans_of(runs, voxels.layout)
    void = voids(voxels, spans) if islands.sizes.sum() > UNMASKED * psi.size else None
    if void is not None:
        voxels.quality *= ~void
        voxels.states *= ~void | (voxels.states == DONE)
        runs = runs_in((voxels.quality != 0).view(np.uint8))
    guide(voxels, runs, spans, workers)
    del runs
    for least, step in CORES:
        if unseeded.any():
            seeded = settle(voxels, core(voxels, spans, least, step, islands, unseeded), islands)[1]
            unseeded[seeded] = False
    coreless = islands.starts[unseeded[1:]]
    voxels.values[coreless], voxels.states[coreless] = voxels.levels[coreless], DONE
    if void is not None:
        voxels.quality |= void  # WORTHLESS
    grow(voxels, spans, void is not None)
    return voxels.values, islands
