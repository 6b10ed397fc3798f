"""Create and write a file of any format."""

import math
import operator
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._formats import output_format
from ._sink import Sink, Target
from ._source import Source
from ._staging import Staging, identify, staging
from ._windows import Array, Window


@contextmanager
def create(
    path: str | os.PathLike[str],
    shape: Sequence[int],
    dtype: DTypeLike,
    *,
    like: Source | None = None,
    dataset: str = "phase",
    format: str | None = None,
    overwrite: bool = False,
) -> Iterator[Sink]:
    """Write an array by windows: ``with create(...) as out: out[:100] = values``.

    The file and its headers appear when the block ends. An exception, Ctrl-C or SIGTERM leaves
    nothing behind and harms no existing file. Windows never assigned hold no defined value.

    Parameters
    ----------
    path : str or path
        Its suffix tells the format.
    shape, dtype
        Of the whole array.
    like : Source, optional
        The input, whose georeferencing, nodata and header the output keeps. It is never overwritten.
    dataset : str
        The array's name, in formats that name it.
    format : str, optional
        The format, in place of the one that the suffix and `like` suggest.
    overwrite : bool
        Replace an existing output.

    Raises
    ------
    ValueError, OSError
        On entering the block, if the format cannot hold the array or the place cannot be written.
    """
    with (
        staging(overwrite, identify(like._stored.files if like else ())) as outputs,
        create_staged(outputs, Path(path), shape, dtype, like, dataset, format) as sink,
    ):
        yield sink


def write(path: str | os.PathLike[str], array: ArrayLike, **options: Any) -> None:
    """Write a whole array; the options are those of `create`. Masked pixels are written as invalid."""
    values = np.asanyarray(array)
    dtype = np.result_type(values.dtype, np.float32) if np.ma.is_masked(values) else values.dtype
    with create(path, values.shape, dtype, **options) as sink:
        sink[...] = values


@contextmanager
def create_staged(
    outputs: Staging,
    path: Path,
    shape: Sequence[int],
    dtype: DTypeLike,
    like: Source | None,
    dataset: str,
    format: str | None = None,
) -> Iterator[Sink]:
    """`create`, for one of several outputs that are to appear together."""
    sides = tuple(map(operator.index, shape))
    native = np.dtype(dtype).newbyteorder("=")
    if native.kind not in "buifc":
        raise TypeError(f"only numbers can be written, not {native}")
    if any(side < 0 for side in sides):
        raise ValueError(f"shape {sides} has a negative side")
    entry = output_format(path, format, native, like)
    size = math.prod(sides) * native.itemsize
    staged = outputs.add(path, size, entry.companions)
    if path.suffix.lower() == ".gz":  # it is written plain, and then compressed
        outputs.reserve(path.parent, size)
    with ExitStack() as stack:
        with _blaming(path):
            writer = stack.enter_context(
                entry.create(Target(staged, entry.name, sides, native, dataset, like, path.absolute()))
            )
        outputs.check()

        def write_window(window: Window, values: Array) -> None:
            with _blaming(path):
                writer(window, values)

        sink = Sink(sides, native, write_window)
        try:
            yield sink
        finally:
            sink._close()
        with _blaming(path):
            stack.close()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Make a failure name the output, not its staged copy."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"cannot write {path}: {error}") from error
    except (OSError, RuntimeError) as error:
        if isinstance(error, OSError) and error.errno:
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from error
        raise OSError(f"cannot write {path}: {error.__cause__ or error}") from error
