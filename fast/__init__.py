"""The stages of `tilephase.reference`, under the same names, on compiled SIMD kernels."""

from ._tiled.partition import partition
from ._tiled.poisson import solve_poisson
from ._tiled.reconstruct import reconstruct
from ._tiled.residues import residues
from ._tiled.scores import cell_scores

__all__ = ["cell_scores", "partition", "reconstruct", "residues", "solve_poisson"]
