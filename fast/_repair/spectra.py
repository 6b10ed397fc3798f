"""What stands out in the spectra of overlapping tiles, on generated Fourier codelets."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import Scale
from ..._definitions.repair import SQUARE
from .._runtime.build import kernels
from .._runtime.threads import run_parts
from .._tiled.dct import aligned_empty

_kernels = kernels("spectra")

Floats = NDArray[np.float32]

_WORK = 8192  # entries; the kernel lays them out


@cache
def _table(side: int) -> Floats:
    """For each part of a line: the window at its 8 samples, and the cosines and sines of its twiddles."""
    parts = side // 8
    part, n = np.indices((parts, 8))
    turns = 2 * np.pi * part * n / side
    window = np.sin(np.pi * (parts * n + part + 0.5) / side)
    return np.hstack([window, np.cos(turns), np.sin(turns)]).astype(np.float32).reshape(-1)


def add_significant(
    z: Floats, pitch: int, side: int, amounts: Floats, scale: Scale, total: Floats, workers: int
) -> Floats:
    """As the reference's `significant`, from one frame into another. Returns each tile's share kept."""
    kept = np.zeros_like(amounts)
    origin = (SQUARE - side // 2) * (pitch + 1)

    def add_rows(first: int) -> None:
        def add(start: int, stop: int) -> None:
            work = aligned_empty(_WORK)
            work.view(np.uint8).fill(0)
            rows = first + 2 * start, min(first + 2 * stop, len(amounts))
            _kernels.filter_tiles(z, origin, pitch, *rows, amounts, scale, _table(side), work, total, kept)

        run_parts(add, (len(amounts) - first + 1) // 2, workers)

    # Rows two apart do not overlap, so threads can share them.
    add_rows(0)
    add_rows(1)
    return kept
