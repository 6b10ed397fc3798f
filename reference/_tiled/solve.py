"""The local least-squares problem, Eq. (1), and its quantization (Algorithm 2, line 2).

Phase is counted in steps δ from here on, so that 256-level input stays exact.
"""

import numpy as np
from scipy import ndimage

from .._masked.pieces import Booleans
from .differences import Floats, Integers
from .poisson import solve_poisson

CONSISTENT = 1e-3  # steps: far above rounding, and far below the whole cycle that a residue leaves


def divergence(right: Floats, down: Floats) -> Floats:
    """The right-hand side of the normal equations, −Dᵀg. No edge leaves the tile."""
    return np.diff(right, axis=1, prepend=0, append=0) + np.diff(down, axis=0, prepend=0, append=0)


def verified_integral(right: Floats, down: Floats) -> Floats | None:
    """Integrate along the first row and down each column; None unless every other edge agrees."""
    first_row = np.concatenate([[0], np.cumsum(right[0])])
    u = np.cumsum(np.vstack([first_row, down]), axis=0)
    return u - u.mean() if np.all(np.abs(np.diff(u, axis=1) - right) < CONSISTENT) else None


def solve_rectangle(right: Floats, down: Floats, integrate: bool) -> Floats:
    """Eq. (1) on a whole tile, with mean zero."""
    u = verified_integral(right, down) if integrate else None
    return solve_poisson(divergence(right, down)) if u is None else u


def solve_ragged(right: Floats, down: Floats, inside: Booleans) -> Floats:
    """Eq. (1) over the edges that join two pixels `inside`, with mean zero; one value for each such pixel."""
    across, along = inside[:, :-1] & inside[:, 1:], inside[:-1] & inside[1:]
    unit = np.eye(inside.size).reshape(*inside.shape, -1)[..., inside.ravel()]
    operator = np.vstack([np.diff(unit, axis=1)[across], np.diff(unit, axis=0)[along]])
    # Of all minimizers, lstsq returns the shortest, which is the one with mean zero.
    u: Floats = np.linalg.lstsq(operator, np.concatenate([right[across], down[along]]), rcond=1e-9)[0]
    return u


def solve(right: Floats, down: Floats, pieces: Integers, integrate: bool = False) -> Floats:
    """The quantized local solution of every piece, side by side in one image; NaN where invalid."""
    local = np.full(pieces.shape, np.nan)
    for piece, (rows, columns) in enumerate(ndimage.find_objects(pieces + 1)):
        inside = pieces[rows, columns] == piece
        edges = right[rows, columns.start : columns.stop - 1], down[rows.start : rows.stop - 1, columns]
        u = solve_rectangle(*edges, integrate).ravel() if inside.all() else solve_ragged(*edges, inside)
        local[rows, columns][inside] = np.rint(u)
    return local
