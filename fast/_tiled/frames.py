"""The work arrays of a batch of tiles; ``kernels/tiled/fused.py`` describes them."""

import threading

from ..._definitions.tiled import BATCH_PITCH
from .dct import aligned_empty

FUSED_SIDES = 8, 16


class _Frames(threading.local):
    """Kernels cannot align what they allocate, and aligning is slow, so each thread keeps its own (60 KiB).

    Look them up in the thread that calls the kernel. Nothing in them lasts from one call to the next.
    """

    def __init__(self) -> None:
        self.by_side = {
            side: tuple(aligned_empty(4 * (side + 1) * BATCH_PITCH).reshape(4, -1)) for side in FUSED_SIDES
        }


FRAMES = _Frames()
