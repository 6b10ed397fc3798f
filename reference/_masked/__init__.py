"""The report's route with masks and congruent output."""

from .._tiled.partition import partition_checked
from .._tiled.reconstruct import unwrap_tiles
from .._tiled.residues import residues

__all__ = ["partition_checked", "residues", "unwrap_tiles"]
