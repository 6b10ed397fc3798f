"""A tiling as the kernels need it: checked, sorted, grouped by shape, with room for each tile's rim."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._runtime.build import kernels
from .._runtime.inputs import packed

_kernels = kernels("layout")

Tiles = NDArray[np.int64]
"""One row (y, x, height, width) for each tile, sorted by (y, x)."""

Indices = NDArray[np.int32]

Groups = list[tuple[int, int, Indices]]
"""Height, width and tiles. Height 0 stands for small tiles of any height."""

_ALL = np.empty(0, np.bool_)  # as the kernel's `wanted`


class Tiling(NamedTuple):
    """Tiles that cover an image exactly. ``kernels/tiled/tiling.py`` says what a rim is."""

    tiles: Tiles
    stride: int  # the image's width
    rim_starts: Indices
    rim_size: int
    groups: Groups


def lay_out(tiles: Tiles, stride: int) -> Tiling:
    """Group the tiles that one call can solve, and place all rims end to end."""
    return as_tiling(tiles, stride, *_kernels.lay_out(tiles, _ALL))


def as_tiling(tiles: Tiles, stride: int, rim_starts: Indices, rim_size: int, groups: Groups) -> Tiling:
    """From what the kernel's `lay_out` returns."""
    if rim_size >= 2**31:
        raise ValueError(f"{len(tiles)} tiles are too many at once; use larger tiles, or unwrap in blocks")
    return Tiling(tiles, stride, rim_starts, rim_size, groups)


def in_order(tiles: Tiles) -> Tiles:
    """The tiles sorted by (y, x)."""
    return packed(tiles[np.argsort((tiles[:, 0] << 32) + tiles[:, 1], kind="stable")], np.int64)


def checked_tiles(tiles: ArrayLike, shape: tuple[int, ...]) -> Tiles:
    """Check that a caller's tiles cover an image of this shape exactly once, and sort them."""
    given = np.asarray(tiles)
    if given.ndim != 2 or given.shape[1] != 4:
        raise ValueError(f"tiles must have shape (L, 4), for y, x, height and width, not {given.shape}")
    if given.dtype.kind not in "iu":
        raise TypeError(f"tiles must hold integers, not {given.dtype}")
    tiles = given.astype(np.int64)
    corners, sides = tiles[:, :2], tiles[:, 2:]
    astray = ((corners < 0) | (sides < 1) | (sides > np.subtract(shape, corners))).any(axis=1)
    if astray.any():
        raise ValueError(f"tile {given[astray][0].tolist()} is empty or leaves the image of shape {shape}")
    _check_cover(tiles, *shape)
    return in_order(tiles)


def _check_cover(tiles: Tiles, height: int, width: int) -> None:
    """How often a pixel is covered changes only at corners: up at two of a tile's, down at the other two.

    So the tiles cover the image once exactly when their corners cancel those of the image.
    """
    top, left, bottom, right = *tiles[:, :2].T, *(tiles[:, :2] + tiles[:, 2:]).T
    pitch = width + 1
    rises = np.sort(np.concatenate([top * pitch + left, bottom * pitch + right, [width, height * pitch]]))
    falls = np.sort(np.concatenate([top * pitch + right, bottom * pitch + left, [0, height * pitch + width]]))
    if (rises != falls).any():
        y, x = divmod(int(np.minimum(rises, falls)[rises != falls][0]), pitch)
        cover = np.count_nonzero((top <= y) & (y < bottom) & (left <= x) & (x < right))
        raise ValueError(f"tiles must cover the image exactly once, but {cover} cover pixel ({y}, {x})")
