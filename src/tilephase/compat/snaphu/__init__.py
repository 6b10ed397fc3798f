"""The interface of snaphu-py: ``from tilephase.compat import snaphu``."""

from . import io
from ._functions import grow_conncomps, unwrap

__all__ = ["grow_conncomps", "io", "unwrap"]
