"""The guide: the phase, smoothed where noise makes residues."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.threads import run_all
from .._tiled.residues import residues_checked
from .windows import BLOCK, strips, whole_cells, window_source

_kernels = kernels("smoothing")

_MARGINS = (16, 8, 4, 2)
_AFFORDABLE_SHARE, _AFFORDABLE_BLOCKS = 0.04, 48


def charged_blocks(psi: NDArray[Any], valid: NDArray[np.bool_] | None, workers: int = 1) -> NDArray[np.bool_]:
    """Which blocks hold a residue."""
    height, width = psi.shape
    charged = np.zeros((-(-height // BLOCK), -(-width // BLOCK)), np.bool_)

    def look(rows: tuple[int, int]) -> None:
        top, bottom = rows
        charges = residues_checked(psi[top : bottom + 1])
        if valid is not None:
            charges *= whole_cells(valid[top : bottom + 1])
        _kernels.mark_blocks(charges, charged[top // BLOCK :])

    run_all(look, strips(height - 1), workers)
    return charged


def smooth(
    psi: NDArray[Any],
    valid: NDArray[np.bool_] | None,
    weights: NDArray[np.float32] | None,
    charged: NDArray[np.bool_],
    workers: int = 1,
) -> tuple[NDArray[np.float32], NDArray[np.bool_] | None]:
    """As the reference: the guide, and the hopeless pixels if there are any."""
    height, width = psi.shape
    source = window_source(psi, valid, weights)
    guide = np.empty(psi.shape, np.float32)
    chosen = _with_neighbours(charged, np.logical_or)
    incoherent = np.zeros_like(chosen)
    run_all(
        lambda rows: _kernels.smooth_strip(source.image(), chosen, *rows, guide.reshape(-1), incoherent),
        strips(height),
        workers,
    )
    hopeless = _hopeless(incoherent, height, width) if np.count_nonzero(incoherent) else None
    if hopeless is not None:
        np.copyto(guide, 0, where=hopeless)
    return guide, hopeless


def _hopeless(incoherent: NDArray[np.bool_], height: int, width: int) -> NDArray[np.bool_] | None:
    """The incoherent blocks less a margin; worked out on squares with the margin's side."""
    for margin in _MARGINS:
        squares = incoherent.repeat(BLOCK // margin, 0).repeat(BLOCK // margin, 1)
        deep = _with_neighbours(squares, np.logical_and)
        rim = (np.count_nonzero(squares) - np.count_nonzero(deep)) * (margin / BLOCK) ** 2
        if rim <= _AFFORDABLE_SHARE * incoherent.size + _AFFORDABLE_BLOCKS:
            break
    return deep.repeat(margin, 1)[:, :width].repeat(margin, 0)[:height] if deep.any() else None


def _with_neighbours(flags: NDArray[np.bool_], combine: np.ufunc) -> NDArray[np.bool_]:
    """Combine each flag with the up to eight around it."""
    for _ in range(2):
        before, flags = flags.T, flags.T.copy()
        combine(flags[1:], before[:-1], out=flags[1:])
        combine(flags[:-1], before[1:], out=flags[:-1])
    return flags
