"""Other unwrappers' interfaces, so that a program can change to tilephase by its import alone."""

from . import snaphu

__all__ = ["snaphu"]
