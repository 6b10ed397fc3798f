"""The method of Moevus and Mignotte (2026) in plain NumPy and SciPy: the textbook and the oracle."""

from ._tiled.measures import rmse, success
from ._tiled.partition import partition
from ._tiled.poisson import solve_poisson
from ._tiled.reconstruct import reconstruct
from ._tiled.residues import residues
from ._tiled.scores import cell_scores

__all__ = ["cell_scores", "partition", "reconstruct", "residues", "rmse", "solve_poisson", "success"]
