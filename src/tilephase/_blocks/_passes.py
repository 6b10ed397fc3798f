"""The work on one block: unwrap and summarize it in pass one, shift it in pass two."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._image import Image, prepare
from .._links import Floats, Links, Side, measure_seam
from .._patches import Indices, Patches, PatchMap, Runs, contacts, overlay
from .._pipeline import label_image, stage, unwrap_image
from .._settings import Settings
from .._units import unit_complaint
from ..fast._runtime.inputs import radians
from ._cells import along, by_pixel, zone_contacts
from ._layout import MARGIN, Block, Box


class Job(NamedTuple):
    """What all blocks of a call have in common."""

    settings: Settings
    min_region: int | None = None
    """None when no labels are wanted."""


class Core(NamedTuple):
    """A block's share of the image, before it is shifted. Maps are held as runs of one id."""

    phase: NDArray[np.floating]
    patch_ids: PatchMap
    patch_lengths: Indices
    region_ids: PatchMap = np.empty(0, np.int32)
    region_lengths: Indices = np.empty(0, np.intp)


class Pin(NamedTuple):
    """The reference pixel."""

    patch: int
    unwrapped: float
    wrapped: float


class Regions(NamedTuple):
    """The labelled regions of a block, cut where patches meet. Arrays have an entry for each, 0 included."""

    patches: Indices
    areas: Floats
    """Pixels in the core."""
    contacts: Links


class Nodes(NamedTuple):
    """A block's part of the joining graph. Arrays have an entry for each patch, 0 included."""

    first_pixels: Indices
    """Flat index into the image; the image's size for a patch that lies wholly in the margin."""
    minima: Floats
    contacts: Links
    regions: Regions | None
    pin: Pin | None
    valid: int
    span: float
    complaint: str | None


class Summary(NamedTuple):
    """All that pass one keeps."""

    nodes: Nodes
    lines: list[list[Side]]
    """The four `Block.seam_lines` by patches, and by regions too when labels are wanted."""


class Correction(NamedTuple):
    """The joining's answer: a shift for each patch of a block, and a label for each of its regions."""

    shifts: Floats
    labels: NDArray[np.uint32] | None
    pin: Pin | None
    first_pixels: Indices
    """As in pass one, to recognize the patches by."""


class Finished(NamedTuple):
    phase: NDArray[np.floating]
    labels: NDArray[np.uint32] | None


def unwrap_block(job: Job, block: Block, *arrays: Any) -> tuple[Core, Summary]:
    """Pass one, given the block's window of the phase, the mask and the weights."""
    image, unwrapped = unwrap_window(block, job.settings, *arrays)
    zones, trust = stage(job.settings.backend, "zones").zones(unwrapped)
    patches = _patches(zones, image.valid, block, job.settings)
    runs = Runs.of(patches.ids[block.inner])
    core = Core(np.ascontiguousarray(unwrapped[block.inner]), runs.ids, runs.lengths)
    lines = [_lines(unwrapped, patches.ids, lambda line: along(trust, line, unwrapped.shape), block)]
    if image.valid is None:
        touching = zone_contacts(Patches(zones, patches.last), trust)
    else:
        touching = contacts(patches, by_pixel(trust, unwrapped.shape))
    regions = None
    if job.min_region is not None:
        # A region that runs from the core out of the window has more pixels than the margin is wide.
        labels = label_image(image, unwrapped, job.settings, min(job.min_region, MARGIN))
        regions, region_map, region_runs = _regions(labels, patches, block)
        core = core._replace(region_ids=region_runs.ids, region_lengths=region_runs.lengths)
        lines.append(_lines(unwrapped, region_map, lambda line: labels[line] != 0, block))
    nodes = Nodes(
        _first_pixels(runs, patches.last, block),
        np.empty(0) if job.settings.congruent else _minima(core.phase, runs, patches.last),
        Links.keeping(touching),
        regions,
        _pin(core.phase, patches, image, block, job.settings),
        core.phase.size if image.valid is None else int(np.count_nonzero(image.valid[block.inner])),
        image.span,
        unit_complaint(image),
    )
    return core, Summary(nodes, lines)


def unwrap_window(block: Block, settings: Settings, *arrays: Any) -> tuple[Image, NDArray[Any]]:
    phase, mask, weights = arrays
    image = prepare(phase, mask, weights, settings.period)
    if (
        (pixel := block.locate(settings.reference))
        and image.valid is not None
        and not image.valid[block.inner][pixel]
    ):
        raise ValueError(f"reference {settings.reference} is an invalid pixel; choose one that holds a phase")
    if isinstance(settings.budget, int | np.integer):
        share = int(settings.budget) * image.psi.size // math.prod(block.image_shape)
        settings = replace(settings, budget=max(1, share))
    return image, unwrap_image(image, settings, 1)


def _patches(zones: PatchMap, valid: NDArray[np.bool_] | None, block: Block, settings: Settings) -> Patches:
    """Each zone's part of each island. Islands that no seam meets are final, and get id 0."""
    rows, cols = block.window
    zone_map = by_pixel(zones, (rows.stop - rows.start, cols.stop - cols.start))
    if valid is None:
        return Patches(zone_map, int(zones.max()))
    from scipy import ndimage

    islands, count = ndimage.label(valid)
    unsettled = np.zeros(count + 1, bool)
    for line in block.seam_lines:
        unsettled[islands[line]] = True
    if pixel := block.locate(settings.reference):
        unsettled[islands[block.inner][pixel]] = True
    return overlay(zone_map, islands if unsettled[1:].all() else islands * unsettled[islands])[0]


def _regions(labels: NDArray[np.uint32], patches: Patches, block: Block) -> tuple[Regions, PatchMap, Runs]:
    """The regions, their map in the window, and their runs in the core."""
    regions, owners = overlay(patches.ids, labels)
    runs = Runs.of(regions.ids[block.inner])
    areas = np.bincount(runs.ids, runs.lengths * (runs.ids != 0), regions.last + 1).astype(np.float64)
    return Regions(owners, areas, Links.keeping(contacts(regions))), regions.ids, runs


def _first_pixels(runs: Runs, last: int, block: Block) -> Indices:
    (rows, cols), (height, width) = block.core, block.image_shape
    first = runs.first_pixels(last)
    y, x = np.divmod(first, cols.stop - cols.start)
    return np.where(first < 0, height * width, (rows.start + y) * width + cols.start + x)


def _minima(phase: NDArray[np.floating], runs: Runs, last: int) -> Floats:
    minima = np.full(last + 1, np.inf)
    np.fmin.at(minima, runs.ids, np.fmin.reduceat(phase.reshape(-1), runs.starts))
    return minima


def _pin(core: NDArray[Any], patches: Patches, image: Image, block: Block, settings: Settings) -> Pin | None:
    if (pixel := block.locate(settings.reference)) is None:
        return None
    wrapped = radians(image.psi[block.inner][pixel])
    return Pin(int(patches.ids[block.inner][pixel]), float(core[pixel]), float(wrapped))


def _lines(phase: NDArray[Any], ids: PatchMap, trust: Callable[[Box], Any], block: Block) -> list[Side]:
    """Copies, because a view would keep the whole block alive."""
    return [
        Side(phase[line].flatten(), ids[line].flatten(), trust(line).flatten()) for line in block.seam_lines
    ]


def seam_between(before: Summary, after: Summary, axis: int, settings: Settings) -> list[Links]:
    """The links between patches, and then those between regions when labels are wanted."""
    sides = zip(before.lines, after.lines, strict=True)
    return [measure_seam(near[2 + axis], far[axis], settings) for near, far in sides]


def summarize_block(job: Job, block: Block, *arrays: Any) -> Summary:
    """Pass one, where the core cannot be stored."""
    return unwrap_block(job, block, *arrays)[1]


def finish_block(job: Job, correction: Correction, block: Block, *arrays: Any) -> Finished:
    """Pass two, where the core was not stored."""
    core, summary = unwrap_block(job, block, *arrays)
    if not np.array_equal(summary.nodes.first_pixels, correction.first_pixels):
        raise ValueError(
            "a block changed between the two passes; the input must hold the same values each time it is "
            "read, and all workers must run the same build of tilephase"
        )
    return correct_core(job, correction, block, core)


def correct_core(job: Job, correction: Correction, block: Block, core: Core) -> Finished:
    """Pass two. The core's phase is shifted in place; the sum is taken in float64 and rounded once."""
    phase, shifts = core.phase, correction.shifts[core.patch_ids]
    if (shifts == shifts[0]).all():
        phase += shifts[0]
    else:
        phase += np.repeat(shifts, core.patch_lengths).reshape(phase.shape)
    if correction.pin is not None:
        phase[block.locate(job.settings.reference)] = correction.pin.wrapped
    if correction.labels is None:
        return Finished(phase, None)
    labels = np.repeat(correction.labels[core.region_ids], core.region_lengths)
    return Finished(phase, labels.reshape(phase.shape))
