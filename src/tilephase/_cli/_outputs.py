"""Open the outputs of one job, laid out as its inputs are."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._image import output_dtype
from ..io import Source
from ..io._formats import BY_NAME, Format, labels_format, output_format
from ..io._staging import Staging
from ..io._windows import Array
from ..io._writing import create_staged
from ._inputs import Inputs
from ._places import Paths
from ._plot import stage_plot
from ._views import View


class Outputs(NamedTuple):
    phase: Any
    labels: Any
    plot: Path | None


@contextmanager
def opened_outputs(inputs: Inputs, paths: Paths, staged: Staging, arguments: Namespace) -> Iterator[Outputs]:
    like = inputs.source
    with ExitStack() as stack:

        def create(path: Path, dtype: DTypeLike, name: str, format: Format) -> View:
            sink = stack.enter_context(
                create_staged(staged, path, like.shape, dtype, like, name, format.name)
            )
            return View(sink, inputs.phase.shape, inputs.phase.axes, sink.dtype)

        assert paths.output is not None
        dtype = output_dtype(inputs.phase.dtype)
        format = output_format(paths.output, arguments.output_format, dtype, like)
        phase = create(paths.output, dtype, "unwrapped", format)
        if arguments.keep_units:
            phase = replace(phase, convert=inputs.unit.encoding.from_radians)
        labels = None
        if paths.labels is not None:
            dtype, format = _label_storage(paths.labels, arguments.labels_dtype, like, format)
            labels = replace(create(paths.labels, dtype, "labels", format), convert=_Narrowed(dtype))
        yield Outputs(phase, labels, paths.plot and stage_plot(staged, paths.plot))


def _label_storage(
    path: Path, asked: str | None, like: Source, of_phase: Format
) -> tuple[np.dtype[Any], Format]:
    # MintPy takes labels beside GAMMA's files for bytes, whatever a header says.
    as_bytes = labels_format(path, np.dtype(np.uint8), like, of_phase)
    usual = "uint8" if as_bytes is BY_NAME["gamma"] else "uint16" if as_bytes is BY_NAME["png"] else "uint32"
    dtype = np.dtype(asked or usual)
    return dtype, labels_format(path, dtype, like, of_phase)


class _Narrowed:
    """Labels in a type that may be too small for them. The regions that lose theirs are the smallest."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype = dtype
        self._most = np.iinfo(dtype).max if dtype.kind in "iu" else 2 ** (np.finfo(dtype).nmant + 1)

    def __call__(self, labels: Array) -> Array:
        if labels.max() <= self._most:
            return labels
        warnings.warn(
            f"{self._dtype} holds {self._most} labels, so the smaller regions get 0; to keep them, pass "
            "--labels-dtype uint32, with a format that holds it",
            stacklevel=2,
        )
        return np.where(labels <= self._most, labels, 0)
