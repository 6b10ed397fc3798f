"""The guide: the phase smoothed along its slope, but only where noise, and not texture, makes residues.

Not in the report. Each block decides for itself from the phasors z = exp(iψ) in a window around it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._tiled.differences import Floats

Flags = NDArray[np.bool_]
Phasors = NDArray[np.complex128]

BLOCK = 16
HALO = 4

NOISY, QUIET = 0.2, 0.5  # mean twists that get full smoothing and none: white noise of 0.9 and 0.6 rad
TEXTURED = 0.05  # smoothing fades out between this and twice this much texture
FLAT_BIAS = 0.02  # a slope that noise hides is taken to be zero
HESITATION = 0.1  # neighbours count for half where the slope is only this coherent
LEAST_WEIGHT = 0.01
LEAST_CELLS = 100  # fewer cannot tell a weak signal from none
CHANCE = 10.0  # pure noise stays below this evidence in 99 windows of 100
MARGINS = (16, 8, 4, 2)  # pixels
AFFORDABLE_SHARE, AFFORDABLE_BLOCKS = 0.04, 48


class Means(NamedTuple):
    """Means over a window."""

    right: complex
    """Of z[y, x + 1] · conj(z[y, x]): its angle is the slope, and its length the slope's coherence."""
    down: complex
    twist: float
    """Of the cosine of the mixed second difference, which no slope changes."""
    cells: int
    """How many cells have four valid corners."""

    @property
    def strength(self) -> float:
        """How much to smooth, from 0 to 1. White noise makes twist = |right| · |down|; texture makes more."""
        texture = self.twist - abs(self.right) * abs(self.down)
        noisy = np.interp(self.twist, [NOISY, QUIET], [1, 0])
        return float(noisy * np.interp(texture, [TEXTURED, 2 * TEXTURED], [1, 0]))

    @property
    def incoherent(self) -> bool:
        evidence = self.cells * (abs(self.right) ** 2 + abs(self.down) ** 2 + self.twist**2 / 2)
        return self.cells >= LEAST_CELLS and evidence < CHANCE


def window_means(z: Phasors) -> Means:
    """The means of a window in which invalid pixels are zero."""
    right, down = z[:, 1:] * z[:, :-1].conj(), z[1:] * z[:-1].conj()
    twists = right[1:] * right[:-1].conj()
    means = [complex(part.sum() / max(np.count_nonzero(part), 1)) for part in (right, down, twists)]
    return Means(means[0], means[1], means[2].real, int(np.count_nonzero(twists)))


def blocks(shape: tuple[int, ...]) -> Iterator[tuple[Any, Any]]:
    """Each block, and its window in the image padded by HALO."""
    for top in range(0, shape[0], BLOCK):
        for left in range(0, shape[1], BLOCK):
            bottom, right = min(top + BLOCK, shape[0]), min(left + BLOCK, shape[1])
            yield np.s_[top:bottom, left:right], np.s_[top : bottom + 2 * HALO, left : right + 2 * HALO]


def _with_neighbours(block: Any) -> Any:
    """Were only the blocks with a residue smoothed, cuts would seek out the rougher ones between them."""
    return tuple(slice(max(side.start - BLOCK, 0), side.start + 2 * BLOCK) for side in block)


def blend(z: Phasors, means: Means) -> Phasors:
    """Twice along each axis, add to each phasor its two neighbours, turned by the slope."""
    valid = z != 0
    for axis, slope in [(1, means.right), (0, means.down)] * 2:
        gain = means.strength * (slope + FLAT_BIAS) / (abs(slope + FLAT_BIAS) + HESITATION)
        z = valid * (z + gain * np.roll(z, 1, axis) + np.conj(gain) * np.roll(z, -1, axis))
    return z


def deep_inside(blocks: Flags) -> Flags:
    """The pixels of these blocks, less the widest margin whose area is affordable.

    The flow often gets the edge of a noisy area right, but is some twenty times slower there.
    """
    pixels = blocks.repeat(BLOCK, 0).repeat(BLOCK, 1)
    for margin in MARGINS:
        deep: Flags = ndimage.minimum_filter(pixels, 2 * margin + 1, mode="nearest")
        if (pixels & ~deep).sum() / BLOCK**2 <= AFFORDABLE_SHARE * blocks.size + AFFORDABLE_BLOCKS:
            break
    return deep


def smooth(psi: Floats, valid: Flags, weights: Floats, charges: NDArray[Any]) -> tuple[Floats, Flags]:
    """The guide, and the hopeless pixels: those deep inside pure noise, where the guide is zero."""
    z = np.pad(valid * np.exp(1j * psi), HALO)
    weighted = z * np.pad(weights + LEAST_WEIGHT, HALO)
    guide = np.angle(np.exp(1j * psi))
    incoherent = np.zeros(psi.shape, np.bool_)
    for block, window in blocks(psi.shape):
        if charges[_with_neighbours(block)].any():
            means = window_means(z[window])
            incoherent[block] = means.incoherent
            if means.strength > 0:
                guide[block] = np.angle(blend(weighted[window], means)[HALO:-HALO, HALO:-HALO])
    hopeless = deep_inside(incoherent[::BLOCK, ::BLOCK])[: psi.shape[0], : psi.shape[1]]
    return np.where(hopeless, 0, guide), hopeless
