"""Growth: the voxels outside the cores take their cycles from their neighbours, the most confident first."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._definitions.volume import HALF_CYCLE, LOG_BITS, MARGIN_BITS, SLOPE_EIGHTHS
from .neighbours import Array, coarse, wrapped_levels


def grow(levels: Array, quality: NDArray[np.uint8], values: Array, done: NDArray[np.bool_]) -> None:
    """Complete `values` and `done`, at every valid voxel that has a path to one that is done."""
    front = _Front(*(np.pad(array, 1) for array in (coarse(levels), quality, values, done)))
    rim = ndimage.binary_dilation(done) & ~done & (quality > 0)
    for voxel in np.flatnonzero(np.pad(rim, 1)).tolist():
        for step in front.steps:
            if front.done[voxel - step]:
                front.vote(voxel - step, step)
        front.offer(voxel)
    while (chosen := front.most_confident()) is not None:
        front.finish(chosen)
    for array, flat in (values, front.values), (done, front.done):
        array[...] = np.reshape(flat, np.add(levels.shape, 2))[1:-1, 1:-1, 1:-1]


def rank(votes: int, quality: int, misfit: int) -> int:
    """The octave of a confidence: the weight of the votes, times the quality, times the squared margin."""
    margin = 1 + (HALF_CYCLE - abs(misfit) >> MARGIN_BITS)
    return (
        sum(round(math.log2(factor) * 2**LOG_BITS) for factor in (votes, quality, margin, margin)) >> LOG_BITS
    )


class _Front:
    """The state of growth, in flat lists over a volume that has an invalid border."""

    def __init__(self, levels: Array, quality: Array, values: Array, done: Array) -> None:
        _, height, width = levels.shape
        self.steps = [sign * stride for stride in (height * width, width, 1) for sign in (1, -1)]
        self.levels, self.quality, self.done = (array.ravel().tolist() for array in (levels, quality, done))
        self.values = values.ravel().tolist()  # until a voxel is done, the weighted mean of its votes
        self.votes = [0] * levels.size
        self.ranks: dict[int, int] = {}
        self.queues: defaultdict[int, list[int]] = defaultdict(list)

    def vote(self, voter: int, step: int) -> None:
        """A finished voxel predicts the next, with part of the slope behind it if that is known."""
        guess, voxel = self.values[voter], voter + step
        if self.done[voter - step]:
            guess += (guess - self.values[voter - step]) * SLOPE_EIGHTHS >> 3
        self.votes[voxel] += self.quality[voter]
        self.values[voxel] += int((guess - self.values[voxel]) * self.quality[voter] / self.votes[voxel])

    def misfit(self, voxel: int) -> int:
        return int(wrapped_levels(self.levels[voxel] - self.values[voxel]))

    def offer(self, voxel: int) -> None:
        new = rank(self.votes[voxel], self.quality[voxel], self.misfit(voxel))
        if new != self.ranks.get(voxel):
            self.ranks[voxel] = new
            self.queues[new].append(voxel)

    def most_confident(self) -> int | None:
        """The latest voxel to reach the highest rank."""
        while self.queues:
            top = max(self.queues)
            voxel = self.queues[top].pop()
            if not self.queues[top]:
                del self.queues[top]
            if not self.done[voxel] and self.ranks[voxel] == top:
                return voxel
        return None

    def finish(self, voxel: int) -> None:
        self.values[voxel] += self.misfit(voxel)
        self.done[voxel] = True
        for step in self.steps:
            if self.quality[voxel + step] and not self.done[voxel + step]:
                self.vote(voxel, step)
                self.offer(voxel + step)
