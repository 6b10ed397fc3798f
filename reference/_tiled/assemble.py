"""From local solutions and their offsets to the output (Algorithm 2, lines 8 and 9).

Every argument has one entry for each valid pixel, in row-major order. An island is named by its root.
"""

import numpy as np

from .differences import CYCLE, PHASE_STEP, Floats, Integers


def assemble_surface(surface: Floats, islands: Integers) -> Floats:
    """The report's output: `surface`, in steps, with each island's minimum at zero, quantized, in radians."""
    lowest = np.full(islands.max(initial=0) + 1, np.inf)
    np.minimum.at(lowest, islands, surface)
    return np.rint(surface - lowest[islands]) * PHASE_STEP


def split_cycles(local: Floats, psi: Floats, pieces: Integers) -> tuple[Floats, Floats]:
    """Write a local solution as ψ + whole cycles at each pixel + a constant for each piece, in steps.

    The constant is the circular mean of what the solution adds to ψ, so no single pixel decides it.
    """
    excess = local * PHASE_STEP - psi
    centres = np.arctan2(np.bincount(pieces, np.sin(excess)), np.bincount(pieces, np.cos(excess)))
    return np.rint((excess - centres[pieces]) / CYCLE), centres / PHASE_STEP


def assemble_congruent(psi: Floats, cycles: Floats, islands: Integers) -> Floats:
    """ψ plus whole `cycles`, counted from the first pixel of each island."""
    _, first, island = np.unique(islands, return_index=True, return_inverse=True)
    return psi + CYCLE * (cycles - cycles[first][island])
