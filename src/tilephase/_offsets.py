"""The constant that an island of the result is given."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._definitions.units import CYCLE
from .fast._runtime.inputs import radians


def pin(phase: NDArray[Any], index: tuple[int, ...], psi: Any, congruent: bool) -> None:
    """Shift the island around `index`, in place, so that there it equals the wrapped value `psi`."""
    wrapped = radians(psi)
    island = ~np.isnan(phase)
    if not island.all():
        from scipy import ndimage

        islands = ndimage.label(island)[0]
        island = islands == islands[index]
    shift = float(phase[index]) - float(wrapped)
    if congruent:
        shift = CYCLE * round(shift / CYCLE)
    np.subtract(phase, shift, out=phase, where=island, dtype=np.float64, casting="same_kind")
    phase[index] = wrapped
