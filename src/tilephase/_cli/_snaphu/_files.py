"""SNAPHU's files: four layouts in this machine's byte order. A header beside one is never read."""

import errno
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...compat._interferogram import Array, Window
from ...io._flat._raster import band_layout
from ...io._layout import Layout
from ._configuration import ALT_LINE, ALT_SAMPLE, COMPLEX, FLOAT

# The bands, their type and their interleave. Of two bands, the first is a magnitude.
_LAYOUTS: dict[str, tuple[int, Any, str]] = {
    COMPLEX: (1, np.complex64, "bsq"),
    FLOAT: (1, np.float32, "bsq"),
    ALT_LINE: (2, np.float32, "bil"),
    ALT_SAMPLE: (2, np.float32, "bip"),
    "UCHAR": (1, np.uint8, "bsq"),
    "UINT": (1, np.uint32, "bsq"),
}
_SAMPLED_LINES = 64
# Read in the wrong byte order, a float has a random exponent, which exceeds this one time in four.
_ABSURD, _ABSURD_SHARE = 1e20, 0.05


def layout_of(path: Path, format: str, shape: tuple[int, int]) -> Layout:
    """(bands, lines, samples)."""
    bands, dtype, interleave = _LAYOUTS[format]
    return band_layout(path, (bands, *shape), np.dtype(dtype), interleave)


def size_of(path: Path) -> int:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    return path.stat().st_size


@dataclass(frozen=True)
class Grid:
    """The shape of all input files, and the piece of it that is unwrapped."""

    shape: tuple[int, int]
    piece: Window

    @classmethod
    def of(cls, path: Path, format: str, width: int) -> "Grid":
        size, line = size_of(path), layout_of(path, format, (1, width)).end
        if size == 0:
            raise ValueError(f"{path} is empty")
        if size % line:
            raise ValueError(
                f"{path} has {size} bytes, which is not a whole number of lines of {width} samples of "
                f"{format}: it is truncated, or its line length or its format is another"
            )
        return cls((size // line, width), (slice(0, size // line), slice(0, width)))

    def cut(self, first_row: int, first_col: int, rows: int, cols: int) -> "Grid":
        """The first row and column count from 1. A count of 0 stands for that of the whole image."""
        sides = zip((first_row - 1, first_col - 1), (rows, cols), self.shape, strict=True)
        piece = tuple(slice(first, first + (count or length)) for first, count, length in sides)
        if any(side.stop > length for side, length in zip(piece, self.shape, strict=True)):
            raise ValueError(
                f"the piece ends at row {piece[0].stop} and column {piece[1].stop}, outside the image of "
                f"{self.shape[0]} by {self.shape[1]}"
            )
        return replace(self, piece=piece)

    @property
    def piece_shape(self) -> tuple[int, int]:
        rows, cols = self.piece
        return rows.stop - rows.start, cols.stop - cols.start

    def in_file(self, window: Window) -> Window:
        """Where a window of the piece lies in a file."""
        sides = zip(window, self.piece, strict=True)
        return tuple(slice(piece.start + side.start, piece.start + side.stop) for side, piece in sides)

    def bands(self, path: Path, format: str, format_key: str | None = None) -> list["Band"]:
        layout = layout_of(path, format, self.shape)
        if (size := size_of(path)) != layout.end:
            fits = size == layout_of(path, FLOAT, self.shape).end and format_key is not None
            raise ValueError(
                f"{path} has {size} bytes, but {self.shape[0]} lines of {self.shape[1]} samples of {format} "
                f"take {layout.end}" + (f'; if it is {FLOAT}, pass -C "{format_key} {FLOAT}"' if fits else "")
            )
        bands = [Band(layout.plane(index), self) for index in range(layout.shape[0])]
        if layout.dtype.kind in "fc":
            _check_byte_order(bands[-1])
        return bands


@dataclass(frozen=True)
class Band:
    """A reader of windows of the piece."""

    layout: Layout
    grid: Grid

    def __call__(self, window: Window) -> Array:
        return self.layout.read(self.grid.in_file(window))

    def sample(self) -> Array:
        height, width = self.grid.piece_shape
        rows = range(0, height, max(1, height // _SAMPLED_LINES))
        return np.concatenate([self((slice(row, row + 1), slice(0, width))) for row in rows])


def _check_byte_order(band: Band) -> None:
    values = band.sample().view(np.float32)
    with np.errstate(invalid="ignore"):
        as_read, swapped = (np.count_nonzero(abs(v) > _ABSURD) for v in (values, values.byteswap()))
    if as_read > _ABSURD_SHARE * np.count_nonzero(values) and swapped == 0:
        raise ValueError(
            f"{band.layout.path} holds absurd values, which are sound in the other byte order; SNAPHU's "
            "files are in this machine's, so swap its bytes, or use `tilephase unwrap --byte-order`"
        )
