"""Algorithm 2 with what the report lacks: masks and congruent output."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.inputs import Phase, all_set
from .._tiled.assemble import assemble
from .._tiled.join import join_in_place, join_tiles
from .._tiled.seams import find_seams, measure_seams
from .._tiled.solve import solve
from .._tiled.tiling import Tiles, lay_out
from .assemble import assemble_pieces
from .pieces import mask_tiles
from .seams import distrust_short_seams, piece_seams
from .solve import solve_pieces


def unwrap_tiles(
    psi: Phase,
    tiles: Tiles,
    *,
    valid: NDArray[np.bool_] | None = None,
    congruent: bool = True,
    integrate: bool = False,
    workers: int = 1,
    lap: Callable[[str], None] = lambda stage: None,
) -> NDArray[Any]:
    """As `tilephase.reference._masked.unwrap_tiles`, for tiles sorted by (y, x)."""
    if valid is None or all_set(valid):
        return _unwrap_whole(psi, tiles, bool(congruent), bool(integrate), workers, lap)
    tiling, pieces = mask_tiles(tiles, valid)
    local = solve_pieces(psi, tiling, pieces, bool(congruent), bool(integrate), workers)
    lap("solve")
    seams = piece_seams(find_seams(tiling), tiling, pieces, local)
    medians, weights = measure_seams(seams, local, workers)
    distrust_short_seams(weights, seams)
    lap("seams")
    offsets, roots = join_in_place(pieces.firsts.item(-1), seams.pairs, medians, weights)
    lap("join")
    assemble_pieces(local, tiling, pieces, offsets, roots, workers)
    lap("assemble")
    return local.phase.reshape(psi.shape)


def _unwrap_whole(
    psi: Phase, tiles: Tiles, congruent: bool, integrate: bool, workers: int, lap: Callable[[str], None]
) -> NDArray[Any]:
    tiling = lay_out(tiles, psi.shape[1])
    local = solve(psi, tiling, congruent, integrate, workers)
    lap("solve")
    seams = find_seams(tiling)
    medians, weights = measure_seams(seams, local, workers)
    lap("seams")
    offsets = join_tiles(len(tiles), seams.pairs, medians, weights, workers)
    lap("join")
    assemble(local, tiling, offsets, workers)
    lap("assemble")
    return local.phase.reshape(psi.shape)
