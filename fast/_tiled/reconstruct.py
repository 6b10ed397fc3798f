"""Algorithm 2: solve each tile, measure the seams, join the tiles and assemble the image."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from operator import call
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._masked.pieces import distrust_short_seams, mask_tiles, piece_jobs
from .._runtime.inputs import Phase, checked_phase
from .._runtime.threads import run_all
from .assemble import assemble_pieces, assemble_tiles
from .join import join_in_place, join_tiles
from .seams import Seams, find_seams, measure_seams, split_seams
from .solve import empty_local, solve_jobs
from .tiling import Tiles, Tiling, checked_tiles, lay_out


def reconstruct(psi: ArrayLike, tiles: ArrayLike) -> NDArray[Any]:
    """Unwrap `psi` on the given tiles, by Algorithm 2 of the report.

    Parameters
    ----------
    psi : array_like, shape (H, W)
        Wrapped phase: float radians, or uint8 with 256 levels a cycle.
    tiles : array_like of int, shape (L, 4)
        Rectangles (y, x, height, width), in any order, that cover the image exactly once.

    Returns
    -------
    ndarray, shape (H, W)
        The least-squares surface in radians: multiples of 2π/256, with minimum zero.
        float64 for float64 input, otherwise float32.
    """
    given = np.asarray(psi)
    psi = checked_phase(given)
    surface = unwrap_tiles(psi, checked_tiles(tiles, psi.shape), congruent=False)
    return surface.astype(np.float64 if given.dtype.itemsize > 4 else np.float32, copy=False)


def unwrap_tiles(
    psi: Phase,
    tiles: Tiles,
    *,
    valid: NDArray[np.bool_] | None = None,
    congruent: bool = True,
    integrate: bool = False,
    workers: int = 1,
    timings: dict[str, float] | None = None,
) -> NDArray[Any]:
    """Algorithm 2 on checked arguments, with what the report lacks: masks and congruent output.

    Tiles are sorted by (y, x). Invalid pixels come back NaN. Each stage adds its seconds to `timings`.
    """
    start = perf_counter()
    flat = psi.reshape(-1)
    if valid is None or valid.all():
        tiling, pieces = lay_out(tiles, psi.shape[1]), None
    else:
        tiling, pieces = mask_tiles(tiles, valid)
    local = empty_local(psi, tiling, bool(congruent))
    # Finding the seams needs no solution, so it runs beside the local solves.
    jobs: list[Callable[[], Any]] = [
        partial(_timed_seams, tiling),
        *solve_jobs(flat, tiling, bool(integrate), local),
    ]
    if pieces:
        jobs += piece_jobs(flat, tiling, pieces, local)
    seams, finding = run_all(call, jobs, workers)[0]
    solved = perf_counter() - finding

    if pieces:
        seams = split_seams(seams, tiling, pieces, local)
    medians, weights = measure_seams(seams, local, workers)
    if pieces:
        distrust_short_seams(weights, seams.spans[:, 2])
    measured = perf_counter()

    if pieces:
        offsets, roots = join_in_place(int(pieces.counts.sum()), seams.pairs, medians, weights)
        joined = perf_counter()
        assemble_pieces(local, tiling, pieces, offsets, roots, workers)
    else:
        offsets = join_tiles(len(tiles), seams.pairs, medians, weights, workers)
        joined = perf_counter()
        assemble_tiles(local, tiling, offsets, workers)

    if timings is not None:
        laps = pairwise((start, solved, measured, joined, perf_counter()))
        for stage, (begin, end) in zip(("solve", "seams", "join", "assemble"), laps, strict=True):
            timings[stage] = timings.get(stage, 0.0) + end - begin
    return local.phase.reshape(psi.shape)


def _timed_seams(tiling: Tiling) -> tuple[Seams, float]:
    start = perf_counter()
    return find_seams(tiling), perf_counter() - start
