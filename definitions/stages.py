"""What one stage of repair hands to the next, in either back end."""

from typing import Any, NamedTuple

from numpy.typing import NDArray


class Guide(NamedTuple):
    phase: NDArray[Any]
    """Wrapped, and zero at invalid pixels unless they are bridged. The input, if nothing is filtered."""
    evidence: NDArray[Any] | None
    """From 0, in pure noise, to 1. None stands for 1 everywhere."""
    charges: NDArray[Any]
    """The residues of `phase`. Those along the rim of a hole add up to the charge inside it."""
    input_charges: NDArray[Any] | None = None
    """Those of the input, which an analysis reports, if they were kept."""
