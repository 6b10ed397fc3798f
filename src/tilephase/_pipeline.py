"""One image through the stages of one back end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._backends.repair import labelling, levelling, repairing
from ._definitions.stages import Guide
from ._definitions.units import CYCLE, PHASE_STEP
from ._image import Image, output_dtype, prepare
from ._settings import PLAIN, Settings
from ._stopwatch import IDLE, Stopwatch
from ._tiled_route import as_in_the_report, as_surface, solve_by_tiles
from .fast._runtime.inputs import any_set


class Solved(NamedTuple):
    phase: NDArray[Any]
    guide: Guide | None
    """What repair made of the image, if it ran; labels are judged by it."""


def solve_image(image: Image, settings: Settings, workers: int, watch: Stopwatch | None = None) -> Solved:
    """The unwrapped phase in radians, NaN at invalid pixels. `settings.reference` is left to the caller."""
    watch = watch or IDLE
    dtype = output_dtype(image.psi.dtype)
    height, width = image.psi.shape
    if image.valid is not None and not any_set(image.valid):
        return Solved(np.full((height, width), np.nan, dtype), None)
    image = as_in_the_report(image, settings)
    watch.lap("prepare")
    phase, guide = (_with_repair if settings.repair else _without_repair)(image, settings, workers, watch)
    if settings.variant is not PLAIN:
        phase, guide = phase[:height, :width], None
    return Solved(np.ascontiguousarray(phase, dtype), guide)


def unwrap_image(
    image: Image, settings: Settings, workers: int, watch: Stopwatch | None = None
) -> NDArray[Any]:
    return solve_image(image, settings, workers, watch).phase


def repair_image(
    image: Image, settings: Settings, workers: int, watch: Stopwatch
) -> tuple[NDArray[Any], Guide]:
    """The input plus whole cycles, and the guide. A bridged pixel has the cycle nearest its guide."""
    psi, valid, weights, _ = image
    stages, bridge = repairing(settings.backend), bool(settings.bridge)
    guide = stages.make_guide(psi, valid, weights, bridge, workers)
    added = stages.find_cuts(guide, valid, weights, bridge)
    watch.lap("repair")
    phase = stages.integrate(psi, None if bridge else valid, guide.phase, added, workers)
    watch.lap("solve")
    phase = levelling(settings.backend).level_regions(psi, phase, guide, valid, bridge, weights)
    watch.lap("join")
    return phase, guide


def _with_repair(image: Image, settings: Settings, workers: int, watch: Stopwatch) -> Solved:
    """Repaired differences are consistent, so any tiling would give what direct integration gives."""
    phase, guide = repair_image(image, settings, workers, watch)
    bridged = settings.bridge and image.valid is not None
    if settings.bridge and image.valid is not None:
        np.copyto(phase, np.nan, where=~image.valid)
    if not settings.congruent:
        phase = _one_surface(phase) if bridged else as_surface(phase, image.valid, settings.backend)
        watch.lap("assemble")
    return Solved(phase, guide)


def _without_repair(image: Image, settings: Settings, workers: int, watch: Stopwatch) -> Solved:
    """Tiles say nothing of the cycles between islands, so those come from a bridged repair."""
    phase = solve_by_tiles(image, settings, workers, watch)
    if not settings.bridge or image.valid is None:
        return Solved(phase, None)
    target, guide = repair_image(image, settings, workers, watch)
    aligned = levelling(settings.backend).align_islands(
        phase, target, CYCLE if settings.congruent else PHASE_STEP
    )
    first = image.valid.argmax()
    if settings.congruent:
        aligned -= aligned.flat[first] - phase.flat[first]
        aligned.flat[first] = phase.flat[first]
    watch.lap("join")
    return Solved(aligned if settings.congruent else _one_surface(aligned), guide)


def _one_surface(phase: NDArray[Any]) -> NDArray[Any]:
    """Bridged islands share one minimum."""
    return np.asarray(np.rint((phase - np.nanmin(phase)) / PHASE_STEP) * PHASE_STEP)


def least_region(pixels: int) -> int:
    """The default of `min_region`."""
    return max(1, min(100, pixels // 100))


def _is_flawless(guide: Guide | None) -> bool:
    """Whether repair has found nothing to filter or cut. Then there is neither a tear nor any doubt."""
    return guide is not None and guide.evidence is None and not np.count_nonzero(guide.charges)


def label_image(
    image: Image,
    phase: NDArray[Any],
    settings: Settings,
    min_region: int | None = None,
    guide: Guide | None = None,
) -> NDArray[np.uint32]:
    """Label `phase`, which is unwrapped from `image`. The guide is made here unless it is given."""
    psi, valid, weights, _ = image
    least = min_region or least_region(phase.size)
    if settings.repair and valid is None and weights is None and _is_flawless(guide):
        return np.full(phase.shape, least <= phase.size, np.uint32)
    guide = guide or repairing(settings.backend).make_guide(psi, valid, weights, False, 1)
    if not settings.congruent:
        # A surface has its own constant on each island, which says nothing against its pixels.
        phase = levelling(settings.backend).match_islands(phase, guide)
    return labelling(settings.backend).labels(phase, guide, weights, least)


def label_unwrapped(
    phase: NDArray[Any], mask: Any = None, weights: Any = None, min_region: int | None = None
) -> NDArray[np.uint32]:
    """Label a phase that another program has unwrapped, as it is."""
    image = prepare(phase, mask, weights)
    given = phase if image.valid is None else np.where(image.valid, phase, np.nan)
    return label_image(image, np.asarray(given, output_dtype(given.dtype)), Settings(), min_region)
