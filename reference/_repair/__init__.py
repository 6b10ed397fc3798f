"""The default route: guide, slopes, pricing, flow, integrate. Not in the report."""

from .flow import find_cuts
from .guide import make_guide
from .integrate import integrate

__all__ = ["find_cuts", "integrate", "make_guide"]
