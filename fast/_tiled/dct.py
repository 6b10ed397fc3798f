"""The Poisson solve on the generated Shao–Johnson DCTs: tables and work space for its kernel."""

from ctypes import addressof, c_char
from dataclasses import dataclass
from functools import cache
from importlib import import_module

import numpy as np
from numpy.typing import NDArray

from .._runtime.build import kernels
from .spectrum import inverse_eigenvalues

_kernel = kernels("poisson")
TABLES = import_module("tilephase.fast._dct_tables")  # made by generator/tables.py

SIDES = frozenset(TABLES.FREQUENCIES)

GROUP_PIXELS = 2048
"""Small tiles take each pass together, in groups that fit the first-level cache."""

CACHE_LINE = 16  # floats

MAX_AMPLIFICATION = 8.0
"""Up to this amplification, as `Spectrum` defines it, measured relative errors stay below 1e-6."""


@dataclass(frozen=True)
class Spectrum:
    """What the kernel needs to know about the Laplacian on one shape of tile.

    The forward transform adds to every coefficient a rounding error that grows as rms(rhs)·√log₂(pixels),
    and the division by small eigenvalues magnifies it. Relative to the solution, that is
    an amplification of rms(rhs)·√log₂(pixels) / (|least eigenvalue|·‖solution‖).
    """

    gains: NDArray[np.float32]  # inverse eigenvalues and the DCTs' scales, in the kernel's order
    sensitivity: float  # the amplification is too large if sensitivity·‖rhs‖² > ‖solution‖²


def aligned_empty(size: int) -> NDArray[np.float32]:
    """Starts on a cache line, so that no vector straddles two."""
    memory = np.empty(size + CACHE_LINE, np.float32)
    # This is quicker than memory.ctypes.data.
    start = -addressof(c_char.from_buffer(memory.data)) // memory.itemsize % CACHE_LINE
    return memory[start : start + size]


@cache  # all 64 shapes together take 16 MiB
def spectrum(height: int, width: int) -> Spectrum:
    inverses = inverse_eigenvalues(height, width)
    pixels = height * width
    sensitivity = float(inverses.min() ** 2 * np.log2(pixels)) / (pixels * MAX_AMPLIFICATION**2)

    table = inverses[TABLES.FREQUENCIES[height]][:, TABLES.FREQUENCIES[width]]
    table *= np.outer(TABLES.WEIGHTS[height], TABLES.WEIGHTS[width])
    gains = aligned_empty(pixels)
    gains.reshape(-1, width, 8)[:] = table.reshape(-1, 8, width).transpose(0, 2, 1)
    return Spectrum(gains, sensitivity)


def solve_with_codelets(rhs: NDArray[np.float32], refine: bool) -> NDArray[np.float32]:
    """Solve a packed batch of shape (tiles, h, w), with h and w in `SIDES`."""
    _, height, width = rhs.shape
    laplacian = spectrum(height, width)
    group = max(1, GROUP_PIXELS // (height * width))
    # The gaps between strips add at most a 32nd.
    size = group * height * width * 33 // 32
    work = aligned_empty(2 * size + height * width)
    rows, columns, residual = work[:size], work[size : 2 * size], work[2 * size :]
    # The kernel's signature wants a program even for a short side, which has none.
    vertical, horizontal = TABLES.PROGRAMS[max(height, 64)], TABLES.PROGRAMS[max(width, 64)]
    solution = aligned_empty(rhs.size)
    _kernel.solve(
        rhs.ravel(), solution, group, height, width, laplacian.gains, vertical, horizontal,
        rows, columns, residual, laplacian.sensitivity if refine else 0.0,
    )  # fmt: skip
    return solution.reshape(rhs.shape)
