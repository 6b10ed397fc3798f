"""Evidence on the offsets between patches, and the offsets that follow from it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._image import CYCLE
from ._patches import Contacts, Indices, PatchMap
from ._pipeline import stage
from ._settings import Settings
from .fast._runtime.inputs import PHASE_STEP

Floats = NDArray[np.float64]

# The MAD of fewer samples is often zero by chance, which would outweigh far longer seams.
_LEAST_FIRM_SEAM = 8
# A seam's weight falls to a quarter when this share of it is a cycle off the median.
_NOTABLE_DISSENT = 0.05


class Links(NamedTuple):
    """Edges of the joining graph."""

    pairs: NDArray[np.int64]
    offsets: Floats
    """Radians to add to the second patch of each pair, for it to agree with the first."""
    samples: Floats
    weights: Floats
    """The report's seam weight, scaled by the trust in the samples."""

    @classmethod
    def keeping(cls, contacts: Contacts) -> "Links":
        """Patches that touch within one image form a seam with no discrepancy at all."""
        return cls(
            contacts.pairs, np.zeros(len(contacts.pairs)), contacts.lengths, contacts.trust / PHASE_STEP**2
        )

    @classmethod
    def merged(cls, parts: Sequence["Links"]) -> "Links":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def renumbered(self, first: int, second: int) -> "Links":
        return self._replace(pairs=self.pairs + np.array([first, second]))


class Side(NamedTuple):
    """What one slice or block holds at the pixels of a seam."""

    phase: NDArray[np.floating]
    ids: PatchMap
    trust: NDArray[Any]
    """What a sample is worth: a flag, or a number on any scale."""


def measure_seam(near: Side, far: Side, settings: Settings) -> Links:
    """One link for each pair of patches that face each other; trusted samples are counted apart."""
    shared = (near.ids != 0) & (far.ids != 0)
    if not shared.any():
        return Links(np.empty((0, 2), np.int64), *np.empty((3, 0)))
    base = int(far.ids.max()) + 1
    keys = 2 * (near.ids[shared].astype(np.int64) * base + far.ids[shared])
    trust = np.minimum(near.trust, far.trust)[shared]
    keys += trust > 0
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1, append=-1))
    discrepancies = np.subtract(near.phase[shared], far.phase[shared], dtype=np.float64)[order]
    medians, weights = stage(settings.backend, "seams").seam_statistics(discrepancies, starts)
    pairs = keys[starts[:-1]] // 2
    weights = weights * _credit(discrepancies, trust[order], starts, medians)
    offsets = whole_cycles(medians) if settings.congruent else medians
    return Links(
        np.stack(np.divmod(pairs, base), axis=1), offsets, np.diff(starts).astype(np.float64), weights
    )


def _credit(discrepancies: Floats, trust: NDArray[Any], starts: Indices, medians: Floats) -> Floats:
    """Each seam's mean trust, less a penalty for dissent.

    Unwrapped phase disagrees by whole cycles or not at all, and the MAD is blind to a minority that does.
    """
    lengths = np.diff(starts)
    dissenting = abs(discrepancies - medians.repeat(lengths)) > np.pi
    total, dissent = (
        np.add.reduceat(part, starts[:-1], dtype=np.float64) for part in (trust, trust * dissenting)
    )
    share = np.divide(dissent, total, out=np.zeros(len(total)), where=total > 0)
    credit: Floats = total / lengths / (1 + share / _NOTABLE_DISSENT) ** 2
    return credit


def whole_cycles(radians: Floats) -> Floats:
    return CYCLE * np.rint(radians / CYCLE)


def join_patches(count: int, links: Links, settings: Settings) -> tuple[Floats, Indices]:
    """The offset of each of `count` patches, and the lowest patch of its island.

    The reliability tree takes the trusted seams first. The groups that they leave apart are then
    joined by the offset that most of the remaining samples vote for.
    """
    join = stage(settings.backend, "join").join
    firm = (links.weights > 0) & (links.samples >= _LEAST_FIRM_SEAM)
    offsets, groups = join(count, links.pairs[firm], links.offsets[firm], links.weights[firm])
    group_offsets, islands = join(
        count, *_votes(groups[links.pairs], _misfits(links, offsets), links.samples)
    )
    return offsets + group_offsets[groups], islands[groups]


def _misfits(links: Links, offsets: Floats) -> Floats:
    """What each link still asks for once `offsets` are applied."""
    return links.offsets - offsets[links.pairs[:, 1]] + offsets[links.pairs[:, 0]]


def _votes(pairs: Indices, offsets: Floats, samples: Floats) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Pool the links that put the same two groups the same number of cycles apart."""
    apart = pairs[:, 0] != pairs[:, 1]
    pairs, offsets, samples = pairs[apart], offsets[apart], samples[apart]
    offsets = np.where(pairs[:, 0] < pairs[:, 1], offsets, -offsets)
    ballots = np.column_stack([np.sort(pairs, axis=1), np.rint(offsets / CYCLE).astype(np.int64)])
    choices, choice = np.unique(ballots, axis=0, return_inverse=True)
    choice = choice.reshape(-1)
    votes = np.bincount(choice, samples).astype(np.float64)
    return np.ascontiguousarray(choices[:, :2]), np.bincount(choice, samples * offsets) / votes, votes


def lowest_of_island(keys: NDArray[np.generic], islands: Indices) -> Indices:
    """For each patch, the patch of its island that has the lowest key."""
    order = np.argsort(keys, kind="stable")
    roots, position = np.unique(islands[order], return_index=True)
    lowest = np.empty(len(keys), np.intp)
    lowest[roots] = order[position]
    return lowest[islands]


def merged_labels(links: Links, offsets: Floats, areas: Floats, min_region: int) -> NDArray[np.uint32]:
    """The label of each region, largest first. Regions merge along the links that agree with `offsets`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    agreeing = links.pairs[abs(_misfits(links, offsets)) < np.pi]
    graph = coo_array((np.ones(len(agreeing)), tuple(agreeing.T)), shape=(len(areas), len(areas)))
    regions = connected_components(graph, directed=False)[1]
    sizes = np.bincount(regions, areas)
    ranks = np.empty(len(sizes), np.uint32)
    ranks[np.argsort(-sizes, kind="stable")] = np.arange(1, len(sizes) + 1)
    ranks[sizes < min_region] = 0
    labels: NDArray[np.uint32] = ranks[regions]
    return labels
