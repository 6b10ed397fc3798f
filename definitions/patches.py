"""Patches, the parts of a block that may shift on their own, and the evidence on their offsets.

Patches are numbered from 1, and 0 is for pixels that never shift.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
PatchMap = NDArray[np.int32]

# A link is firm, and joins two patches whatever others say, if it is this long and this trusted on average.
# A shorter one may be smooth by chance. The rim of a hole has a trust of about 1.
LEAST_FIRM_SEAM = 8
LEAST_FIRM_TRUST = 100.0
# No pixel is trusted more. Among sound links the longest then wins, not a short one through filtered phase.
MOST_TRUST = 1e6
# A seam's trust falls to a quarter when this share of it is a cycle off.
NOTABLE_DISSENT = 0.05
# A gap that reaches this many parcels into a block's window may be too wide for any block to see across.
DEEP_GAP = 3
# A shore's plane is fitted to the parcels within this reach. The guide bends along the very edge of a gap.
SHORE_REACH = 2


class Runs(NamedTuple):
    """A patch map as stretches of one id, row after row; far smaller and quicker to scan than the map."""

    starts: Indices
    lengths: Indices
    ids: PatchMap


class Side(NamedTuple):
    """What one block holds at the pixels of a seam."""

    phase: NDArray[Any]
    ids: PatchMap
    trust: NDArray[Any]


class Links(NamedTuple):
    """Edges of the joining graph."""

    pairs: Indices
    offsets: Floats
    """Radians to add to the second patch of each pair, for it to agree with the first."""
    lengths: Floats
    """In pixels."""
    trust: Floats
    """Summed along the link."""


class Shores(NamedTuple):
    """Planes that fit the phase at the edge of wide gaps."""

    patches: Indices
    centres: Floats
    """(n, 2), like `slopes`: along y and along x."""
    levels: Floats
    slopes: Floats


class Tally(NamedTuple):
    """A histogram of the phase of each patch, without its empty bins."""

    patches: Indices
    levels: Floats
    votes: Floats
