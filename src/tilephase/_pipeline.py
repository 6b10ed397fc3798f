"""One image through the stages of one back end."""

from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._image import Image, output_dtype
from ._settings import Settings
from ._stopwatch import Stopwatch
from ._tiled_route import as_in_the_report, as_surface, solve_by_tiles

# Loaded now, so that the first call is about as quick as the next.
from .fast._regions import labels as _labels  # noqa: F401
from .fast._repair import integrate, repair  # noqa: F401
from .fast._runtime.inputs import radians

_FOLDERS = {"repair": "_repair", "integrate": "_repair", "labels": "_regions", "zones": "_regions"}


@cache
def stage(backend: str, name: str) -> Any:
    """A stage's module. Both back ends have the same modules, with the same functions."""
    return import_module(f"tilephase.{backend}.{_FOLDERS.get(name, '_tiled')}.{name}")


def unwrap_image(
    image: Image, settings: Settings, workers: int, watch: Stopwatch | None = None
) -> NDArray[Any]:
    """The unwrapped phase in radians, NaN at invalid pixels. `settings.reference` is left to the caller."""
    watch = watch or Stopwatch()
    dtype = output_dtype(image.psi.dtype)
    height, width = image.psi.shape
    if image.valid is not None and not image.valid.any():
        return np.full((height, width), np.nan, dtype)
    image = as_in_the_report(image, settings)
    watch.lap("prepare")
    run = _repair_and_integrate if settings.repair else solve_by_tiles
    phase = run(image, settings, workers, watch)
    return np.ascontiguousarray(phase[:height, :width] if settings.variant.pad else phase, dtype)


def _repair_and_integrate(image: Image, settings: Settings, workers: int, watch: Stopwatch) -> Any:
    """Repaired differences are consistent, so any tiling would give what direct integration gives."""
    repaired = stage(settings.backend, "repair").repair(image.psi, image.valid, image.weights, workers)
    watch.lap("repair")
    phase = stage(settings.backend, "integrate").integrate(image.psi, image.valid, repaired, workers)
    watch.lap("solve")
    if not settings.congruent:
        phase = as_surface(phase, image.valid)
        watch.lap("assemble")
    return phase


def label_image(
    image: Image, phase: NDArray[Any], settings: Settings, min_region: int | None = None
) -> NDArray[np.uint32]:
    if min_region is None:
        min_region = max(1, min(100, phase.size // 100))
    if image.weights is not None:
        phase = np.where(image.weights > 0, phase, np.nan)
    labels: NDArray[np.uint32] = stage(settings.backend, "labels").labels(
        radians(image.psi), phase, min_region
    )
    return labels
