"""Unwrap one file: in memory if it fits, and otherwise by blocks."""

import math
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._blocks import fits_in_memory, spill_bytes, stream
from .._progress import progress
from .._settings import Settings
from .._unwrap import analyze, unwrap
from ..io._staging import Staging
from ..io._windows import Array
from ._inputs import Inputs
from ._islands import CountingIslands
from ._outputs import Outputs, opened_outputs
from ._places import Paths
from ._plot import draw_middle

PIECE_PIXELS = 1 << 22  # of a stack at a time: enough for threads to share, few enough to show progress


class Outcome(NamedTuple):
    valid: int
    regions: int | None
    blocks: int | None = None
    islands: int | None = None


def unwrap_file(
    inputs: Inputs, paths: Paths, staged: Staging, settings: Settings, arguments: Namespace
) -> Outcome:
    """Every output is opened before the work, so that a wrong one costs no time."""
    settings = replace(settings, period=inputs.unit.period)
    step = _piece_length(inputs, settings, arguments)
    if step is None:
        _check_streamable(inputs, paths)
    with opened_outputs(inputs, paths, staged, arguments) as outputs:
        counting = None
        if not settings.bridge and (arguments.json or not arguments.quiet):
            counting = CountingIslands(outputs.phase, 2 + inputs.is_volume)
            outputs = outputs._replace(phase=counting)
        if step is None:
            scratch = next(filter(None, paths)).parent
            if arguments.scheduler is None:
                staged.reserve(scratch, spill_bytes(inputs.phase.shape, inputs.phase.dtype))
            outcome = _by_blocks(inputs, outputs, scratch, settings, arguments)
        else:
            outcome = _in_memory(inputs, outputs, step, settings, arguments)
    return outcome._replace(islands=counting.most) if counting else outcome


def _piece_length(inputs: Inputs, settings: Settings, arguments: Namespace) -> int | None:
    """How much of the first axis to unwrap at a time, or None to go by blocks."""
    length, *rest = inputs.phase.shape
    if not rest:
        return length
    if settings.block or arguments.scheduler:
        return None
    candidates = [length]
    if len(rest) >= 2 + inputs.is_volume:
        piece = min(length, max(1, PIECE_PIXELS // math.prod(rest)))
        # Pieces along any but the file's first axis would each read through all of it.
        candidates = [piece, 1] if inputs.phase.axes[0] == 0 else [length, piece, 1]
    fitting = (
        n for n in candidates if fits_in_memory((n, *rest), inputs.phase.dtype, settings, arguments.memory)
    )
    return next(fitting, None)


def _check_streamable(inputs: Inputs, paths: Paths) -> None:
    if inputs.is_volume:
        raise ValueError(
            "a volume is joined in memory, not by blocks; pass --no-volume, or allow more memory"
        )
    if paths.plot:
        raise ValueError("--plot needs the image in memory, and this one goes by blocks; leave it out")
    for source in inputs.sources:
        if not source._stored.streams:
            warnings.warn(f"{source.path} is held whole, since {source.format} has no windows", stacklevel=2)


def _in_memory(
    inputs: Inputs, outputs: Outputs, step: int, settings: Settings, arguments: Namespace
) -> Outcome:
    options: dict[str, Any] = vars(settings) | {"reference": arguments.reference}
    options["volume_axis"] = -3 if inputs.is_volume else None
    analyzed = outputs.labels is not None or outputs.plot is not None
    length = inputs.phase.shape[0]
    valid = regions = 0
    for start in progress(range(0, length, step), label=inputs.source.path.name, quiet=arguments.quiet):
        piece = slice(start, start + step)
        phase = inputs.phase[piece]
        mask, weights = (None if view is None else view[piece] for view in (inputs.mask, inputs.weights))
        if analyzed:
            result = analyze(phase, mask=mask, weights=weights, min_region=arguments.min_region, **options)
            unwrapped = np.asarray(result.phase)
            regions += _region_count(result.labels, inputs.is_volume)
            if outputs.labels:
                outputs.labels[piece] = result.labels
            if outputs.plot and start <= length // 2 < start + step:
                draw_middle(outputs.plot, phase, result, length // 2 - start, inputs.unit.period)
        else:
            unwrapped = np.asarray(unwrap(phase, mask=mask, weights=weights, **options))
        outputs.phase[piece] = unwrapped
        valid += unwrapped.size - int(np.count_nonzero(np.isnan(unwrapped)))
    return Outcome(valid, regions if analyzed else None)


def _region_count(labels: Array, is_volume: bool) -> int:
    """Each image of a stack, or each volume, numbers its regions from 1."""
    together = range(labels.ndim)[-3 if is_volume else -2 :]
    return int(labels.max(axis=tuple(together)).sum())


def _by_blocks(
    inputs: Inputs, outputs: Outputs, scratch: Path, settings: Settings, arguments: Namespace
) -> Outcome:
    with ExitStack() as stack:
        streamed = stream(
            inputs.phase,
            outputs.phase,
            replace(settings, reference=inputs.reference),
            mask=inputs.mask,
            weights=inputs.weights,
            labels=outputs.labels,
            min_region=arguments.min_region,
            memory=arguments.memory,
            scheduler=arguments.scheduler,
            scratch=scratch,
            progress=None if arguments.quiet else _bar(stack, inputs.source.path.name),
        )
    return Outcome(streamed.valid, streamed.regions, streamed.blocks)


def _bar(stack: ExitStack, label: str) -> Callable[[int, int], None]:
    """A callback that moves a progress bar one step a call. The bar closes with `stack`."""
    steps: Iterator[int] | None = None

    def advance(done: int, total: int) -> None:
        nonlocal steps
        if steps is None:
            steps = stack.enter_context(closing(progress(range(total), label=label)))
            next(steps)
        next(steps, None)

    return advance
