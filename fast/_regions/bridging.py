"""The cycles between regions that noise or invalid pixels set apart."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FEW, FITTED, Hopeless
from ..._definitions.repair import FAINT_REACH, PARCEL
from ..._definitions.stages import Guide
from ..._definitions.units import CYCLE
from .._repair.flat import flat_phase
from .._runtime.build import kernels
from .._runtime.inputs import radians
from .._runtime.runs import runs_of
from .._tiled.join import join_in_place

_kernels = kernels("bridging")

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]


class _Runs(NamedTuple):
    bounds: Integers
    flags: Flags
    roots: NDArray[np.int32]
    """The first run that each flagged one is connected to."""

    @classmethod
    def of(cls, flags: Flags) -> "_Runs":
        bounds, kinds = runs_of(flags)
        roots = np.empty(len(kinds), np.int32)
        _kernels.find_roots(bounds, kinds, flags.shape[1], roots)
        return cls(bounds, kinds, roots)

    def means(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each run, over all that it is connected to."""
        sums = np.add.reduceat(values.reshape(-1), self.bounds[:-1], dtype=np.float64)
        total, count = (np.bincount(self.roots, part)[self.roots] for part in (sums, np.diff(self.bounds)))
        return np.asarray(total / count)

    def added(self, phase: NDArray[Any], shifts: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(phase + np.repeat(shifts, np.diff(self.bounds)).reshape(phase.shape), phase.dtype)


def level_regions(
    psi: NDArray[Any],
    phase: NDArray[Any],
    guide: Guide,
    valid: Flags | None,
    bridge: bool,
    weights: NDArray[Any] | None = None,
    hopeless: Hopeless = FITTED.hopeless,
) -> NDArray[Any]:
    """As the reference's `level_regions`, but in place."""
    islands = None if bridge else valid
    shifted = False
    if guide.evidence is not None:
        sound = _credited(guide.evidence, weights, hopeless) >= np.float32(hopeless.evidence)
        if np.count_nonzero(sound) < sound.size:
            tied = _patchy(sound, hopeless.patchy) | (False if guide.faint is None else guide.faint)
            if tied.any():
                sound |= tied.repeat(PARCEL, 1)[:, : sound.shape[1]].repeat(PARCEL, 0)[: len(sound)]
        if islands is not None:
            sound &= islands
        if np.count_nonzero(sound) < (sound.size if islands is None else np.count_nonzero(islands)):
            shifted = _level(radians(psi), phase, guide, sound)
    if shifted or (bridge and valid is not None):
        _anchor(radians(psi), phase, valid, bridge)
    return phase


def _credited(evidence: NDArray[Any], weights: NDArray[Any] | None, hopeless: Hopeless) -> NDArray[Any]:
    if weights is None:
        return evidence
    credit: NDArray[Any] = weights * np.float32(hopeless.gain)
    credit += np.float32(hopeless.base)
    credit *= evidence
    return credit


def _patchy(sound: Flags, least: float) -> Flags:
    """As the reference's `patchy`, by parcel."""
    height, width = sound.shape
    rows, columns, side = -(-height // PARCEL), -(-width // PARCEL), 2 * FAINT_REACH + 1
    padded = np.zeros((rows * PARCEL, columns * PARCEL), np.uint8)
    padded[:height, :width] = sound
    # A row of a parcel is one 64-bit word, and a product adds up its bytes in the highest.
    words = padded.view(np.uint64).reshape(rows, PARCEL, columns).sum(axis=1)
    counts = words * np.uint64(0x0101010101010101) >> np.uint64(56)
    around = ((counts > FEW) & (counts < PARCEL**2 - FEW)).astype(np.int32)
    for _ in range(2):
        places = np.arange(-FAINT_REACH - 1, len(around) + FAINT_REACH)
        sums = around.take(places, axis=0, mode="clip").cumsum(axis=0)
        around = (sums[side:] - sums[:-side]).T
    found: Flags = around > least * side**2
    return found


def _level(psi: NDArray[Any], phase: NDArray[Any], guide: Guide, sound: Flags) -> bool:
    """Returns whether anything has moved."""
    height, width = phase.shape
    runs, columns = _Runs.of(sound), -(-width // PARCEL)
    regions = np.empty(-(-height // PARCEL) * columns, np.int32)
    if not _kernels.claim_parcels(*runs, width, regions):
        return False
    nearest = np.empty(len(regions), np.int64)
    _kernels.find_nearest(regions, columns, nearest)
    image = phase.reshape(-1), flat_phase(guide.phase), sound.reshape(-1), width
    sampled, offsets = _region_offsets(image, regions, nearest.reshape(-1, columns))
    if not offsets.any():
        return False
    shifts = np.zeros(len(runs.roots), np.int64)
    shifts[sampled] = offsets
    by_parcel = shifts[regions[nearest]]
    y, x = np.divmod(runs.bounds[:-1], width)
    by_root = by_parcel[y // PARCEL * columns + x // PARCEL]
    by_root[sampled] = offsets
    shifts = by_root[runs.roots] * runs.flags
    _kernels.shift_runs(
        psi.reshape(-1), phase.reshape(-1), width, runs.bounds, shifts, ~runs.flags, by_parcel
    )
    return True


def _region_offsets(
    image: tuple[Any, ...], regions: NDArray[np.int32], nearest: Integers
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """The sampled regions, and the cycles to add to each."""
    owners = regions[nearest]
    beside, below = owners[:, :-1] != owners[:, 1:], owners[:-1] != owners[1:]
    a = np.concatenate([nearest[:, :-1][beside], nearest[:-1][below]])
    b = np.concatenate([nearest[:, 1:][beside], nearest[1:][below]])
    swapped = regions[a] > regions[b]
    a, b = np.where(swapped, b, a), np.where(swapped, a, b)
    votes, weights = np.empty(len(a)), np.empty(len(a))
    _kernels.take_votes(image, regions, a, b, votes, weights)
    keys, pair = np.unique(regions[a].astype(np.int64) << 32 | regions[b], return_inverse=True)
    total, support = (np.bincount(pair, part).astype(np.float64) for part in (weights * votes, weights))
    sampled, pairs = np.unique(np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), return_inverse=True)
    cycles = np.rint(total / support / CYCLE)
    return sampled, join_in_place(len(sampled), pairs.reshape(-1, 2).astype(np.int32), cycles, support)[0]


def _anchor(psi: NDArray[Any], phase: NDArray[Any], valid: Flags | None, bridge: bool) -> None:
    wrapped, flat = psi.reshape(-1), phase.reshape(-1)
    if valid is None or bridge:
        bounds, firsts = np.array([0, flat.size]), np.array([0 if valid is None else valid.argmax()])
    else:
        bounds, _, roots = _Runs.of(valid)
        firsts = bounds[roots]
    shifts = np.rint(np.nan_to_num(wrapped[firsts] - flat[firsts]) / CYCLE).astype(np.int64)
    _kernels.shift_runs(wrapped, flat, phase.shape[1], bounds, shifts, np.zeros(len(shifts), bool), shifts)


def align_islands(phase: NDArray[Any], target: NDArray[Any], unit: float) -> NDArray[Any]:
    """As the reference's `align_islands`."""
    islands = _Runs.of(~np.isnan(phase))
    return islands.added(phase, unit * np.rint(islands.means(np.nan_to_num(target - phase)) / unit))


def match_islands(phase: NDArray[Any], guide: Guide) -> NDArray[Any]:
    """As the reference's `match_islands`."""
    islands, excess = _Runs.of(~np.isnan(phase)), np.nan_to_num(phase - radians(guide.phase))
    return islands.added(phase, -np.arctan2(islands.means(np.sin(excess)), islands.means(np.cos(excess))))
