"""The report's route with masks and congruent output."""

from .._tiled.partition import partition_checked
from .assemble import as_surface
from .reconstruct import unwrap_tiles
from .residues import valid_residues

__all__ = ["as_surface", "partition_checked", "unwrap_tiles", "valid_residues"]
