"""A block's window through the pipeline."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._backends.repair import levelling
from .._definitions.stages import Guide
from .._definitions.units import CYCLE, PHASE_STEP
from .._definitions.volume import BEST
from .._image import Image, output_dtype, prepare
from .._offsets import centre, islands_of, pin
from .._pipeline import label_image, least_region, repair_image, solve_image
from .._settings import MEDIAN, PLAIN, Settings
from .._stopwatch import Stopwatch
from ._layout import Block

Array = NDArray[Any]


class Window(NamedTuple):
    image: Image
    phase: Array
    """NaN at invalid pixels."""
    guide: Guide | None
    bridged: Array | None = None
    """The phase with its gaps filled, so that a seam within a gap has something to compare."""

    def labels(self, settings: Settings, min_region: int) -> NDArray[np.uint32]:
        return label_image(self.image, self.phase, settings, min_region, self.guide)

    def trusted(self, block: Block, settings: Settings) -> NDArray[np.bool_]:
        """The pixels that a median is taken over."""
        return np.asarray(self.labels(settings, least_region(math.prod(block.image_shape))) != 0)

    def grades(self) -> NDArray[np.uint8] | None:
        """The weights as bytes."""
        return None if self.image.weights is None else (self.image.weights * BEST).astype(np.uint8)

    def centre_islands(self, trusted: Array, settings: Settings) -> None:
        centre(self.phase, islands_of(self.phase, settings, ())[0], self.grades(), trusted, settings.backend)


def solve_window(block: Block, settings: Settings, *arrays: Any) -> Window:
    """`arrays` are the block's window of the phase, the mask and the weights."""
    image, settings = _prepared(block, settings, *arrays)
    if not settings.bridge or (image.valid is not None and not image.valid.any()):
        return Window(image, *solve_image(image, settings, 1))
    bridged, guide = repair_image(image, settings, 1, Stopwatch())
    if not settings.repair or settings.variant is not PLAIN:
        bridged = _by_own_route(image, bridged, settings)
    if not settings.congruent:
        bridged = PHASE_STEP * np.rint(bridged / PHASE_STEP)
    bridged = np.asarray(bridged, output_dtype(image.psi.dtype))
    phase = bridged if image.valid is None else np.where(image.valid, bridged, np.nan)
    return Window(image, phase, guide, bridged)


def _by_own_route(image: Image, bridged: Array, settings: Settings) -> Array:
    """Each island as the settings unwrap it, at the level that a bridged repair has given it."""
    own = solve_image(image, replace(settings, bridge=False), 1).phase
    aligned = levelling(settings.backend).align_islands(
        own, bridged, CYCLE if settings.congruent else PHASE_STEP
    )
    filled = np.where(np.isnan(own), bridged, aligned)
    if settings.congruent:
        first = 0 if image.valid is None else image.valid.argmax()
        filled -= filled.flat[first] - own.flat[first]
        filled.flat[first] = own.flat[first]
    return filled


def solve_whole(block: Block, settings: Settings, *arrays: Any) -> tuple[Image, Array]:
    """An image that is a single block, with its reference applied."""
    image, settings = _prepared(block, settings, *arrays)
    window = Window(image, *solve_image(image, settings, 1))
    if isinstance(pixel := settings.reference, tuple):
        islands, _ = islands_of(window.phase, settings, ())
        pin(window.phase, pixel, image.psi[pixel], settings.congruent, islands, settings.backend)
    elif settings.reference == MEDIAN:
        window.centre_islands(window.trusted(block, settings), settings)
    return image, window.phase


def _prepared(block: Block, settings: Settings, *arrays: Any) -> tuple[Image, Settings]:
    phase, mask, weights = arrays
    image, pixel = prepare(phase, mask, weights, settings.period), block.locate(settings.reference)
    if pixel and image.valid is not None and not image.valid[block.inner][pixel]:
        raise ValueError(f"reference {settings.reference} is an invalid pixel; choose one that holds a phase")
    if isinstance(settings.budget, int | np.integer):
        share = int(settings.budget) * image.psi.size // math.prod(block.image_shape)
        settings = replace(settings, budget=max(1, share))
    return image, settings
