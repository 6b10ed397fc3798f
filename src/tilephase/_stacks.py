"""Images in memory through the pipeline: one alone, or every image of a stack."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Stack
from ._image import Image, output_dtype, prepare
from ._offsets import pin
from ._pipeline import label_image, unwrap_image
from ._settings import Settings
from ._stopwatch import Stopwatch
from ._tiled_route import residues_of, tiles_of
from ._units import unit_complaint
from .fast._runtime.threads import run_all

_MOST_PIXELS = 2**31 - 1  # kernels number an image's pixels in 32 bits


@dataclass(slots=True)
class Findings:
    """What is known of one image besides its phase and labels."""

    timings: dict[str, float]
    complaint: str | None
    tiles: Any = None
    residues: Any = None


def unwrap_stack(
    stack: Stack, settings: Settings, analysis: bool = False, min_region: int | None = None
) -> tuple[NDArray[Any], Any, list[Findings]]:
    """The phase, the labels (None unless `analysis` or a volume needs them), and each image's findings."""
    shape = stack.phase.shape
    _check_size(shape[-2], shape[-1], settings)
    if settings.reference is not None:
        _check_reference_is_valid(stack, settings.reference, settings.period)
    workers = settings.workers_for(stack.phase.size, shape[-2] * shape[-1])
    if len(shape) == 2:
        phase, labels, found = _unwrap_one(stack, settings, workers, analysis, min_region)
        return phase, labels, [found]

    check_weights(stack, settings.period)
    phase = np.empty(shape, output_dtype(stack.phase.dtype))
    labels = np.empty(shape, np.uint32) if analysis or stack.is_volume else None
    workers_each = max(1, workers // math.prod(shape[:-2]))

    def gather(index: tuple[int, ...]) -> Findings:
        phase[index], own, found = _unwrap_one(stack.at(index), settings, workers_each, analysis, min_region)
        if labels is not None:
            labels[index] = own
        return found

    findings = run_all(gather, list(np.ndindex(shape[:-2])), workers)
    if stack.is_volume:
        _join_volumes(stack, phase, labels, settings)
    return phase, labels, findings


def _unwrap_one(
    one: Stack, settings: Settings, workers: int, analysis: bool, min_region: int | None
) -> tuple[NDArray[Any], Any, Findings]:
    watch, labelled = Stopwatch(), analysis or one.is_volume
    image = prepare(one.phase, one.mask, one.weights, settings.period, workers, settings.repair or labelled)
    found = Findings(watch.timings, unit_complaint(image))
    phase = unwrap_image(image, settings, workers, watch)
    if settings.reference is not None and not one.is_volume:
        pin(phase, settings.reference, image.psi[settings.reference], settings.congruent)
        watch.lap("assemble")
    if not labelled:
        return phase, None, found
    watch.total()
    labels = label_image(image, phase, settings, min_region)
    watch.lap("labels")
    if analysis:
        found.tiles, found.residues = tiles_of(image, settings), residues_of(image, settings)
    return phase, labels, found


def _check_size(height: int, width: int, settings: Settings) -> None:
    if settings.variant.pad:
        height = width = max(height, width)
    if height * width > _MOST_PIXELS:
        raise ValueError(
            f"an image of {height}×{width} pixels is too large to unwrap at once, which takes fewer than "
            "2**31; pass block=2048"
        )


def check_weights(stack: Stack, period: float | None) -> None:
    """Refuse a negative weight at a valid pixel of any image, before work on the first begins."""
    if stack.weights is None:
        return
    once = tuple(slice(None) if stride else slice(1) for stride in stack.weights.strides)  # undo broadcasting
    with np.errstate(invalid="ignore"):
        if stack.weights[once].min() >= 0:
            return
        negative = stack.weights < 0
    if negative.any():
        _as_one_row(stack.at(negative), period)


def _check_reference_is_valid(stack: Stack, reference: tuple[int, ...], period: float | None) -> None:
    window = (..., *(slice(entry, entry + 1) for entry in reference))
    if _as_one_row(stack.at(window), period).valid is not None:
        pixel = reference[1:] if len(stack.order) == 1 else reference[-2:] + reference[:-2]
        raise ValueError(f"reference {pixel} is an invalid pixel; choose one that holds a phase")


def _as_one_row(pixels: Stack, period: float | None) -> Image:
    phase, mask, weights = (None if array is None else array.reshape(1, -1) for array in pixels[:3])
    return prepare(phase, mask, weights, period, keep_weights=False)


def _join_volumes(stack: Stack, phase: NDArray[Any], labels: Any, settings: Settings) -> None:
    from ._volume import join_slices

    for index in np.ndindex(phase.shape[:-3]):
        labels[index] = join_slices(phase[index], labels[index], settings)
        if (reference := settings.reference) is not None:
            one = stack.at((*index, reference[0]))
            psi = prepare(one.phase, one.mask, one.weights, settings.period, keep_weights=False).psi
            pin(phase[index], reference, psi[reference[1:]], settings.congruent)
