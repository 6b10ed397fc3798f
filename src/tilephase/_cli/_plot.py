"""The picture of --plot."""

from pathlib import Path

import numpy as np

from .._extras import require
from .._image import prepare
from .._result import Result
from ..fast._runtime.inputs import radians
from ..io._staging import Staging
from ..io._windows import Array

SUFFIXES = (".png", ".pdf", ".svg", ".jpg")


def stage_plot(outputs: Staging, path: Path) -> Path:
    require("matplotlib", "plot")
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"the name of a plot must end in {', '.join(SUFFIXES)}, not {path.name}")
    return outputs.add(path)


def draw_middle(path: Path, phase: Array, result: Result, first: int, period: float | None) -> None:
    """Draw one image of a stack: entry `first` of its first axis, and the middle of the others."""
    from ..plot import overview

    index = (first, *(length // 2 for length in phase.shape[1:-2])) if phase.ndim > 2 else ()
    wrapped, unwrapped, labels = (np.atleast_2d(a[index]) for a in (phase, result.phase, result.labels))
    image = Result(
        phase=np.asarray(unwrapped),
        labels=labels,
        tiles=result.tiles[np.ravel_multi_index(index, phase.shape[:-2])] if index else result.tiles,
        residues=result.residues[index].reshape([side - 1 for side in wrapped.shape]),
        timings=result.timings,
    )
    psi = radians(prepare(wrapped, period=period).psi)
    overview(np.where(np.isnan(image.phase), np.nan, psi), image).savefig(path)
