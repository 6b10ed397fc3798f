"""Zones and their trust come by cells. Read them by pixels, with as few maps of a block's size as may be."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._patches import Contacts, Patches, contacts
from ..fast._regions.zones import CELL
from ._layout import Box


def by_pixel(cells: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return cells.repeat(CELL, axis=1)[:, : shape[1]].repeat(CELL, axis=0)[: shape[0]]


def along(cells: NDArray[Any], line: Box, shape: tuple[int, ...]) -> NDArray[Any]:
    """``by_pixel(cells, shape)[line]``."""
    rows, cols = (np.arange(size)[part] // CELL for size, part in zip(shape, line, strict=True))
    return cells[np.ix_(rows, cols)]


def zone_contacts(zones: Patches, trust: NDArray[np.float32]) -> Contacts:
    """The contacts of whole zones, in pixel edges. A cell that the window's edge cuts counts in full."""
    pairs, lengths, sums = contacts(zones, trust)
    return Contacts(pairs, CELL * lengths, CELL * sums)
