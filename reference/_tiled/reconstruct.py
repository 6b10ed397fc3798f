"""Algorithm 2: solve each tile, measure the seams, join the tiles and assemble the image."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from .._masked.pieces import Booleans, distrust_short_seams, label_pieces
from .assemble import assemble_congruent, assemble_surface, split_cycles
from .differences import PHASE_STEP, Floats, Integers, Phase, checked_phase, differences, radians
from .join import join
from .seams import collect_seams, seam_statistics
from .solve import solve

STEPS_PER_CYCLE = 256


def reconstruct(psi: ArrayLike, tiles: ArrayLike) -> Floats:
    """Unwrap `psi` on the given tiles, by Algorithm 2 of the report.

    Parameters
    ----------
    psi : array_like, shape (H, W)
        Wrapped phase: float radians, or uint8 with 256 levels a cycle.
    tiles : array_like of int, shape (L, 4)
        Rectangles (y, x, height, width), in any order, that cover the image exactly once.

    Returns
    -------
    ndarray of float64, shape (H, W)
        The least-squares surface in radians: multiples of 2π/256, with minimum zero.
    """
    psi = checked_phase(psi)
    return unwrap_tiles(psi, checked_tiles(tiles, psi.shape), congruent=False)


def unwrap_tiles(
    psi: Phase,
    tiles: Integers,
    *,
    valid: Booleans | None = None,
    congruent: bool = True,
    integrate: bool = False,
    workers: int = 1,
    timings: dict[str, float] | None = None,
) -> Floats:
    """Algorithm 2 on checked arguments, with what the report lacks: masks and congruent output.

    Invalid pixels come back NaN. `workers` is ignored.
    """
    valid = np.ones(psi.shape, bool) if valid is None else valid
    timings = {} if timings is None else timings
    with timed(timings, "solve"):
        right, down = differences_in_steps(psi)
        pieces = label_pieces(tiles, valid)
        local = solve(right, down, pieces, integrate)
    with timed(timings, "seams"):
        pairs, discrepancies, starts = collect_seams(local, right, down, pieces)
        medians, weights = seam_statistics(discrepancies, starts, step=1.0)
        if not valid.all():
            weights = distrust_short_seams(weights, np.diff(starts))

    count = int(pieces.max()) + 1
    piece, local, observed = pieces[valid], local[valid], radians(psi)[valid]
    with timed(timings, "join"):
        if congruent:
            # Each seam is rounded to whole cycles before it is used, so no error builds up along the tree.
            local, centres = split_cycles(local, observed, piece)
            medians = np.rint((medians + centres[pairs[:, 1]] - centres[pairs[:, 0]]) / STEPS_PER_CYCLE)
        offsets, roots = join(count, pairs, medians, weights)
    with timed(timings, "assemble"):
        phase = np.full(psi.shape, np.nan)
        joined, islands = local + offsets[piece], roots[piece]
        if congruent:
            phase[valid] = assemble_congruent(observed, joined, islands)
        else:
            phase[valid] = assemble_surface(joined, islands)
    return phase


def differences_in_steps(psi: Phase) -> tuple[Floats, Floats]:
    """The rightward and downward differences to be fitted; whole numbers for 256-level input."""
    right, down = (difference / PHASE_STEP for difference in differences(psi))
    if psi.dtype == np.uint8:
        right, down = np.rint(right), np.rint(down)
    return right, down


def checked_tiles(tiles: ArrayLike, shape: tuple[int, ...]) -> Integers:
    """Check that a caller's tiles cover an image of this shape exactly once."""
    tiles = np.asarray(tiles)
    if tiles.ndim != 2 or tiles.shape[1] != 4:
        raise ValueError(f"tiles must have shape (L, 4), for y, x, height and width, not {tiles.shape}")
    if tiles.dtype.kind not in "iu":
        raise TypeError(f"tiles must hold integers, not {tiles.dtype}")
    cover = np.zeros(shape, np.int64)
    for y, x, height, width in tiles.tolist():
        if not (0 <= y < y + height <= shape[0] and 0 <= x < x + width <= shape[1]):
            raise ValueError(f"tile {[y, x, height, width]} is empty or leaves the image of shape {shape}")
        cover[y : y + height, x : x + width] += 1
    if (cover != 1).any():
        y, x = np.argwhere(cover != 1)[0]
        raise ValueError(f"tiles must cover the image exactly once, but {cover[y, x]} cover pixel ({y}, {x})")
    return tiles.astype(np.int64)


@contextmanager
def timed(timings: dict[str, float], stage: str) -> Iterator[None]:
    """Add the seconds spent inside to ``timings[stage]``."""
    start = perf_counter()
    yield
    timings[stage] = timings.get(stage, 0.0) + perf_counter() - start
