"""Other unwrappers' interfaces, so that a program can change to tilephase by its import alone."""

from . import snaphu
from ._skimage import unwrap_phase

__all__ = ["snaphu", "unwrap_phase"]
