"""What the smoothing and pricing kernels share; see kernels/repair/window.py."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.inputs import radians

BLOCK = 16
# Threads take strips of this many rows. It is fixed, so that results do not depend on their number.
STRIP = 8 * BLOCK
_SCRATCH = 24 * 672  # planes × entries


class Source(NamedTuple):
    """The flat arrays that windows are cut from."""

    psi: NDArray[np.float32]
    valid: NDArray[np.uint8]
    weights: NDArray[np.float32]
    width: int

    def image(self) -> tuple[Any, ...]:
        """What the kernels call an image. Each thread needs its own, for the scratch planes in it."""
        memory = np.zeros(_SCRATCH + 16, np.float32)
        aligned = -memory.ctypes.data % 64 // 4
        return *self, memory[aligned : aligned + _SCRATCH]


def window_source(
    psi: NDArray[Any], valid: NDArray[np.bool_] | None, weights: NDArray[np.float32] | None
) -> Source:
    return Source(
        radians(psi).astype(np.float32, copy=False).reshape(-1),
        np.ones(psi.size, np.uint8) if valid is None else valid.reshape(-1).view(np.uint8),
        np.empty(0, np.float32) if weights is None else weights.reshape(-1),
        psi.shape[1],
    )


def strips(height: int) -> list[tuple[int, int]]:
    return [(top, min(top + STRIP, height)) for top in range(0, height, STRIP)]


def whole_cells(valid: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells whose four corners are valid."""
    pairs = valid[:-1] & valid[1:]
    return pairs[:, :-1] & pairs[:, 1:]
