"""One image along the report's route, and what `analyze` reports of that route."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._backends.tiled import tiled
from ._definitions.units import PHASE_STEP
from ._image import Image
from ._settings import PLAIN, Settings
from ._stopwatch import Stopwatch
from .fast._repair.windows import whole_cells


def solve_by_tiles(image: Image, settings: Settings, workers: int, watch: Stopwatch) -> Any:
    tiles = _partition(image.psi, settings)
    watch.lap("partition")
    phase = tiled(settings.backend).unwrap_tiles(
        image.psi,
        tiles,
        valid=image.valid,
        congruent=settings.congruent,
        integrate=settings.variant.integrate,
        workers=workers,
        timings=watch.timings,
    )
    watch.skip()
    return phase


def as_surface(phase: NDArray[Any], valid: NDArray[np.bool_] | None) -> NDArray[Any]:
    """The report's output convention: each island's minimum at zero, in whole steps."""
    if valid is None:
        lowest = phase.min()
    else:
        from scipy import ndimage

        islands, count = ndimage.label(valid)
        minima = np.full(count + 1, np.inf, phase.dtype)
        np.fmin.at(minima, islands.reshape(-1), phase.reshape(-1))
        lowest = minima[islands]
    surface: NDArray[Any] = np.rint((phase - lowest) / PHASE_STEP) * PHASE_STEP
    return surface


def tiles_of(image: Image, settings: Settings) -> NDArray[np.int64]:
    return _partition(as_in_the_report(image, settings).psi, settings)


def residues_of(image: Image, settings: Settings) -> NDArray[Any]:
    charges: NDArray[Any] = tiled(settings.backend).residues(image.psi)
    if image.valid is not None:
        charges *= whole_cells(image.valid)
    return charges


def _partition(psi: NDArray[Any], settings: Settings) -> NDArray[np.int64]:
    partition = tiled(settings.backend).partition_checked
    tiles: NDArray[np.int64] = partition(psi, *settings.partition_options)
    return tiles


def as_in_the_report(image: Image, settings: Settings) -> Image:
    """Apply the timing protocol's encoding and padding, where the variant asks for them."""
    if settings.variant is PLAIN:
        return image
    psi, valid, weights, span = image
    if settings.variant.encode and psi.dtype != np.uint8:
        psi = (np.rint(psi / np.float64(PHASE_STEP)) % 256).astype(np.uint8)
    if settings.variant.pad:
        margins = [(0, max(psi.shape) - side) for side in psi.shape]
        psi = np.pad(psi, margins)
        valid = None if valid is None else np.pad(valid, margins, constant_values=True)
        weights = None if weights is None else np.pad(weights, margins)
    return Image(psi, valid, weights, span)
