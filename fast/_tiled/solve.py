"""The local least-squares problem of whole tiles, Eq. (1), and its quantization (Algorithm 2, line 2)."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import call
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .._runtime.inputs import Phase, packed
from .._runtime.threads import run_all, spans
from .poisson import solve_batch
from .spectrum import inverse_eigenvalues
from .tiling import Indices, Tiling

_kernels = kernels("solve")
_interleaved = kernels("solve_interleaved")

INTERLEAVED_SHAPES = ((8, 8), (16, 16))
BATCH_PIXELS = 2**16  # a batch and its transform stay in the second-level cache
SMALL_SIDE = 8  # up to this, one matrix solves a tile as quickly as a library's transforms
LONG_SIDE = 4096  # past this a float32 transform can be off by steps, so exact integration is tried first
RIM_PADDING = 8  # seams are read eight samples at a time
JOB_PIXELS = 2**19  # enough that handing a job to a thread costs nothing

# glibc hands freed memory back to the system, to be faulted in again on the next call, when it exceeds
# twice the largest allocation freed so far. One call's buffers come to just over twice its output, and the
# faults would add half to its time, so free a larger one once. It is never touched and costs nothing.
np.empty(2**24, np.uint8)


class Local(NamedTuple):
    """Local solutions, as the kernels write them."""

    phase: NDArray[Any]  # flat; ψ plus whole cycles if congruent, else steps above each tile's minimum
    rims: NDArray[np.float32]
    congruent: bool


def empty_local(psi: Phase, tiling: Tiling, congruent: bool) -> Local:
    """Room for the local solutions; their image later becomes the output."""
    phase = np.empty(psi.size, np.float64 if psi.dtype == np.float64 else np.float32)
    rims = np.empty(tiling.rim_size + RIM_PADDING, np.float32)
    rims[-RIM_PADDING:] = 0
    return Local(phase, rims, congruent)


def solve(
    psi: Phase, tiling: Tiling, congruent: bool = False, integrate: bool = False, workers: int = 1
) -> Local:
    """The local solution of every tile."""
    local = empty_local(psi, tiling, congruent)
    run_all(call, list(solve_jobs(psi.reshape(-1), tiling, integrate, local)), workers)
    return local


def solve_jobs(psi: Phase, tiling: Tiling, integrate: bool, local: Local) -> Iterator[Callable[[], None]]:
    """Independent calls that together solve ``tiling.shapes``, for a flat `psi`.

    They do not depend on the number of workers, so neither does the result.
    """
    for shape, members in tiling.shapes.items():
        if shape in INTERLEAVED_SHAPES:
            for part in parts(members, shape, JOB_PIXELS):
                yield partial(_solve_interleaved, psi, tiling, part, integrate, local)
        else:
            for part in parts(members, shape, BATCH_PIXELS):
                yield partial(_solve_batch, psi, tiling, part, shape, integrate, local)


def parts(members: Indices, shape: tuple[int, int], pixels: int) -> list[Indices]:
    """Tiles of one shape, in runs of about this many pixels."""
    count = -(-len(members) * shape[0] * shape[1] // pixels)
    return [members[start:stop] for start, stop in spans(len(members), count)]


def _solve_interleaved(psi: Phase, tiling: Tiling, members: Indices, integrate: bool, local: Local) -> None:
    where = psi, tiling.stride, tiling.tiles, members, tiling.rim_starts
    _interleaved.solve_interleaved(*where, integrate, local.congruent, local.rims, local.phase)


def _solve_batch(
    psi: Phase, tiling: Tiling, members: Indices, shape: tuple[int, int], integrate: bool, local: Local
) -> None:
    where = psi, tiling.stride, tiling.tiles, members, tiling.rim_starts
    fits, unsolved = np.empty((len(members), *shape), np.float32), np.empty(len(members), bool)
    long = max(shape) > LONG_SIDE
    _kernels.pose(*where, integrate or long, local.rims, fits.reshape(-1), unsolved)
    if unsolved.all():
        fits = _poisson(fits, long)
    elif unsolved.any():
        fits[unsolved] = _poisson(fits[unsolved], long)
    _kernels.settle(*where, local.congruent, local.rims, fits.reshape(-1), local.phase)


def _poisson(rhs: NDArray[np.float32], refine: bool) -> NDArray[np.float32]:
    """The partial tiles at the default grid's border take a matrix: loading FFTW costs many whole calls."""
    count, height, width = rhs.shape
    if max(height, width) > SMALL_SIDE:
        return solve_batch(rhs, refine=refine)
    # Not matmul, whose library may start threads of its own.
    solution: NDArray[np.float32] = np.einsum("ti,ij->tj", rhs.reshape(count, -1), _solver(height, width))
    return solution.reshape(rhs.shape)


@cache
def _solver(height: int, width: int) -> NDArray[np.float32]:
    """Transform, division by the eigenvalues and inverse transform, multiplied out."""
    basis = np.kron(
        *(np.cos(np.pi / n * np.outer(np.arange(n), np.arange(n) + 0.5)) for n in (height, width))
    )
    gains = inverse_eigenvalues(height, width).reshape(-1) / (basis**2).sum(axis=1)
    return packed(np.einsum("ki,k,kj->ij", basis, gains, basis), np.float32)
