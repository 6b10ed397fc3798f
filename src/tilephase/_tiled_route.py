"""One image along the report's route, and what `analyze` reports of that route."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._backends.tiled import tiled
from ._definitions.units import PHASE_STEP, STEPS_PER_CYCLE
from ._image import Image
from ._settings import PLAIN, Settings
from ._stopwatch import Stopwatch


def solve_by_tiles(image: Image, settings: Settings, workers: int, watch: Stopwatch) -> NDArray[Any]:
    tiles = _partition(image.psi, settings)
    watch.lap("partition")
    return tiled(settings.backend).unwrap_tiles(
        image.psi,
        tiles,
        valid=image.valid,
        congruent=settings.congruent,
        integrate=settings.variant.integrate,
        workers=workers,
        lap=watch.lap,
    )


def as_surface(phase: NDArray[Any], valid: NDArray[np.bool_] | None, backend: str = "fast") -> NDArray[Any]:
    """The report's output convention: each island's minimum at zero, in whole steps."""
    return tiled(backend).as_surface(phase, valid)


def tiles_of(image: Image, settings: Settings) -> NDArray[np.int64]:
    return _partition(as_in_the_report(image, settings).psi, settings)


def residues_of(image: Image, settings: Settings, known: NDArray[Any] | None) -> NDArray[Any]:
    return tiled(settings.backend).valid_residues(image.psi, image.valid, known)


def _partition(psi: NDArray[Any], settings: Settings) -> NDArray[np.int64]:
    return tiled(settings.backend).partition_checked(psi, *settings.partition_options)


def as_in_the_report(image: Image, settings: Settings) -> Image:
    """Apply the timing protocol's encoding and padding, where the variant asks for them."""
    if settings.variant is PLAIN:
        return image
    psi, valid, weights, span = image
    if settings.variant.encode and psi.dtype != np.uint8:
        psi = (np.rint(psi / np.float64(PHASE_STEP)) % STEPS_PER_CYCLE).astype(np.uint8)
    if settings.variant.pad:
        margins = [(0, max(psi.shape) - side) for side in psi.shape]
        psi = np.pad(psi, margins)
        valid = None if valid is None else np.pad(valid, margins, constant_values=True)
        weights = None if weights is None else np.pad(weights, margins)
    return Image(psi, valid, weights, span)
