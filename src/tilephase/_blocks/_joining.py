"""Between the passes: from the summaries of all blocks to a correction for each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._links import Floats, Links, join_patches, lowest_of_island, merged_labels, whole_cycles
from .._patches import Indices
from .._settings import Settings
from ..fast._runtime.inputs import PHASE_STEP
from ._layout import Layout, neighbours
from ._passes import Correction, Job, Nodes, Regions


def join_blocks(
    layout: Layout, job: Job, blocks: Sequence[Nodes], seams: Sequence[list[Links]]
) -> list[Correction]:
    """`blocks` and the result are in the order of `layout`, and `seams` in that of its `neighbours`."""
    # Patch p of block b is node bases[b] + p. Each block's patch 0 is linked to nothing, and stays.
    bases = np.cumsum([0, *(len(nodes.first_pixels) for nodes in blocks)])
    links = _graph(layout, bases, [nodes.contacts for nodes in blocks], [seam[0] for seam in seams])
    offsets, islands = join_patches(int(bases[-1]), links, job.settings)
    shifts = _anchored(offsets, islands, blocks, job.settings)
    shifts[bases[:-1]] = 0
    for nodes, base in zip(blocks, bases, strict=False):
        if nodes.pin is not None:
            excess = nodes.pin.unwrapped + shifts[base + nodes.pin.patch] - nodes.pin.wrapped
            island = islands == islands[base + nodes.pin.patch]
            shifts[island] -= whole_cycles(excess) if job.settings.congruent else excess
    by_block = np.split(shifts, bases[1:-1])
    labels: Sequence[NDArray[np.uint32] | None] = [None] * len(blocks)
    if job.min_region is not None:
        regions = [nodes.regions for nodes in blocks if nodes.regions is not None]
        labels = _labels(layout, regions, [seam[1] for seam in seams], by_block, job.min_region)
    return [
        Correction(block_shifts, block_labels, nodes.pin, nodes.first_pixels)
        for nodes, block_shifts, block_labels in zip(blocks, by_block, labels, strict=True)
    ]


def _graph(layout: Layout, bases: Indices, contacts: Sequence[Links], seams: Sequence[Links]) -> Links:
    """The links within blocks and between them, with nodes numbered through the image."""
    base_of = dict(zip(layout, bases, strict=False))
    parts = [links.renumbered(base, base) for links, base in zip(contacts, bases, strict=False)]
    for links, (before, after, _) in zip(seams, neighbours(layout), strict=True):
        parts.append(links.renumbered(base_of[before], base_of[after]))
    return Links.merged(parts)


def _labels(
    layout: Layout,
    blocks: Sequence[Regions],
    seams: Sequence[Links],
    shifts: Sequence[Floats],
    min_region: int,
) -> list[NDArray[np.uint32]]:
    bases = np.cumsum([0, *(len(regions.areas) for regions in blocks)])
    links = _graph(layout, bases, [regions.contacts for regions in blocks], seams)
    offsets = np.concatenate([moves[regions.patches] for regions, moves in zip(blocks, shifts, strict=True)])
    areas = np.concatenate([regions.areas for regions in blocks])
    return np.split(merged_labels(links, offsets, areas, min_region), bases[1:-1])


def _anchored(offsets: Floats, islands: Indices, blocks: Sequence[Nodes], settings: Settings) -> Floats:
    """Give each island the constant that it has when the image is unwrapped whole."""
    if settings.congruent:
        # An island's first pixel is also its first in the block that holds it, so it has its value there.
        first_pixels = np.concatenate([nodes.first_pixels for nodes in blocks])
        return whole_cycles(offsets - offsets[lowest_of_island(first_pixels, islands)])
    minima = np.concatenate([nodes.minima for nodes in blocks])
    offsets = PHASE_STEP * np.rint(offsets / PHASE_STEP)
    lowest = lowest_of_island(minima + offsets, islands)
    # An island that lies wholly in a margin has no minimum, and no pixel to shift.
    shifts: Floats = offsets - offsets[lowest] - np.nan_to_num(minima[lowest], posinf=0)
    return shifts


def image_complaint(blocks: Sequence[Nodes]) -> str | None:
    """The block of the widest range speaks for the image's unit: a narrow one may merely be flat."""
    return max(blocks, key=lambda nodes: nodes.span).complaint
