"""Which rule gives each island of a result its constant."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._backends.offsets import offsets
from ._definitions.units import CYCLE
from ._settings import Settings
from .fast._runtime.inputs import radians

Array = NDArray[Any]


def islands_of(phase: Array, settings: Settings, periodic: Sequence[int]) -> tuple[Array, NDArray[np.int64]]:
    """The islands, numbered from 1, and the flat index of each one's first pixel. Bridges make them one."""
    valid = ~np.isnan(phase)
    if settings.bridge or valid.all():
        first = np.array([valid.argmax()])
        return valid.astype(np.int32), first[valid.flat[first]]
    return offsets(settings.backend).islands_of(valid, periodic)


def apply_default(phase: Array, psi: Array, settings: Settings, periodic: Sequence[int]) -> None:
    """In place: each island's first pixel keeps its value in `psi`, or else its minimum becomes zero."""
    islands, firsts = islands_of(phase, settings, periodic)
    if settings.congruent:
        offsets(settings.backend).pin(phase, islands, firsts, psi.flat[firsts], True)
    else:
        offsets(settings.backend).as_surface(phase, islands)


def centre(phase: Array, islands: Array, weights: Array | None, trusted: Array, backend: str) -> None:
    """Shift each island by whole cycles, in place, so that its median is nearest zero. Weights are bytes."""
    stages = offsets(backend)
    stages.shift(phase, islands, -CYCLE * stages.median_cycles(phase, islands, weights, trusted))


def pin(
    phase: Array,
    index: tuple[int, ...],
    psi: Any,
    congruent: bool,
    islands: Array | None = None,
    backend: str = "fast",
) -> None:
    """Shift the island around `index`, in place, so that there it equals the wrapped value `psi`."""
    stages = offsets(backend)
    if islands is None:
        islands, _ = stages.islands_of(~np.isnan(phase), ())
    pixel = np.atleast_1d(np.ravel_multi_index(index, phase.shape))
    stages.pin(phase, islands, pixel, radians(np.atleast_1d(psi)), congruent)
