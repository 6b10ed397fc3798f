"""One field of phase, an image or a volume: from the caller's arrays to its phase, offsets and labels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arguments import Stack
from ._backends.offsets import offsets
from ._backends.volume import volumes
from ._definitions.volume import BEST
from ._image import Image, prepare
from ._offsets import centre, islands_of, pin
from ._periodic import Extend, unwrap_periodic
from ._pipeline import label_image, least_region, solve_image
from ._settings import MEDIAN, Settings
from ._stopwatch import Stopwatch
from ._units import unit_complaint
from ._volume_route import Graded, graded, in_radians, unwrap_volume

Array = NDArray[Any]


class Field(NamedTuple):
    phase: Array
    psi: Array
    weights: Array | None
    """An image's, from 0 to 1, or a volume's grades."""
    label: Callable[[int], NDArray[np.uint32]]
    """Finds the regions of at least so many pixels."""
    complaint: str | None
    image: Image | None = None
    """The input as it was prepared, if it is one image."""
    charges: Array | None = None
    """Its residues, if repair has found them."""


def unwrap_field(one: Stack, settings: Settings, workers: int, watch: Stopwatch, labelled: bool) -> Field:
    """Unless `labelled`, the field need not be able to find its labels."""
    periodic = settings.periodic_axes(one.phase.shape)
    labelled = labelled or settings.reference == MEDIAN
    if not one.is_volume:
        field = _image_field(one, settings, periodic, workers, watch, labelled)
    elif 1 in one.phase.shape:
        field = _plane_field(one, settings, periodic, workers, watch, labelled)
    else:
        field = _volume_field(one, settings, periodic, workers, watch)
    if settings.reference is not None:
        _apply_reference(field, settings, periodic)
        watch.lap("assemble")
    return field


def _apply_reference(field: Field, settings: Settings, periodic: tuple[int, ...]) -> None:
    phase, weights, reference = field.phase, field.weights, settings.reference
    islands, _ = islands_of(phase, settings, periodic)
    if isinstance(reference, tuple):
        pin(phase, reference, field.psi[reference], settings.congruent, islands, settings.backend)
        return
    if weights is not None and weights.dtype != np.uint8:
        weights = (weights * BEST).astype(np.uint8)
    centre(phase, islands, weights, field.label(least_region(phase.size)) != 0, settings.backend)


def _image_field(
    one: Stack, settings: Settings, periodic: tuple[int, ...], workers: int, watch: Stopwatch, labelled: bool
) -> Field:
    weighted = settings.repair or settings.bridge or labelled or bool(periodic)
    image = prepare(one.phase, one.mask, one.weights, settings.period, workers, weighted)
    guide = None
    if periodic:
        phase, label = _periodic_image(image, settings, periodic, workers, watch)
    else:
        phase, guide = solve_image(image, settings, workers, watch)

        def label(min_region: int, /) -> "NDArray[np.uint32]":  # quoted, or each call would build it
            return label_image(image, phase, settings, min_region, guide)

    charges = None if guide is None else guide.input_charges
    return Field(phase, image.psi, image.weights, label, unit_complaint(image), image, charges)


def _periodic_image(
    image: Image, settings: Settings, periodic: tuple[int, ...], workers: int, watch: Stopwatch
) -> tuple[Array, Callable[[int], NDArray[np.uint32]]]:
    def solve(extend: Extend, opened: Settings) -> tuple[Array, Array]:
        arrays = {
            name: extend(part) for name, part in image._asdict().items() if isinstance(part, np.ndarray)
        }
        wider = image._replace(**arrays)  # type: ignore[arg-type]
        phase, guide = solve_image(wider, opened, workers, watch)
        return phase, label_image(wider, phase, opened, 1, guide)

    weights = image.valid if image.weights is None else image.weights
    weights = np.ones(image.psi.shape, np.bool_) if weights is None else weights
    return _periodic((in_radians(image, settings), weights), settings, periodic, solve, watch)


def _plane_field(
    one: Stack, settings: Settings, periodic: tuple[int, ...], workers: int, watch: Stopwatch, labelled: bool
) -> Field:
    """A volume that is one voxel thick has nothing to gain from a third axis, and is repaired as an image."""
    thin = one.phase.shape.index(1)
    plane = one.at((slice(None),) * thin + (0,))
    periodic = tuple(axis - (axis > thin) for axis in periodic)
    field = _image_field(plane, settings, periodic, workers, watch, labelled)
    phase, psi = np.expand_dims(field.phase, thin), np.expand_dims(field.psi, thin)
    weights = None if field.weights is None else np.expand_dims(field.weights, thin)
    return Field(phase, psi, weights, lambda least: np.expand_dims(field.label(least), thin), field.complaint)


def _volume_field(
    one: Stack, settings: Settings, periodic: tuple[int, ...], workers: int, watch: Stopwatch
) -> Field:
    volume, complaint = graded(one, settings, workers)
    labels = volumes(settings.backend).labels
    if not periodic:
        phase = unwrap_volume(volume, settings, workers, watch)
        return Field(phase, *volume, lambda least: labels(phase, volume.grades, least), complaint)

    def solve(extend: Extend, opened: Settings) -> tuple[Array, Array]:
        grades = extend(volume.grades)
        phase = unwrap_volume(Graded(extend(volume.psi), grades), opened, workers, watch)
        return phase, labels(phase, grades, 1)

    phase, label = _periodic(volume, settings, periodic, solve, watch)
    return Field(phase, *volume, label, complaint)


def _periodic(
    inputs: tuple[Array, Array],
    settings: Settings,
    periodic: tuple[int, ...],
    solve: Callable[[Extend, Settings], tuple[Array, Array]],
    watch: Stopwatch,
) -> tuple[Array, Callable[[int], NDArray[np.uint32]]]:
    phase, regions = unwrap_periodic(*inputs, periodic, settings, solve)
    watch.lap("join")
    return phase, lambda least: offsets(settings.backend).ranked(regions, least)
