"""Stacks of interferograms between several dates. Their cycles can be checked without a truth.

An archive holds `wrapped`, `coherence` and `mask`, each (pairs, rows, columns); `dates`, (pairs, 2); and
`looks`, for the peers.
"""

from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tilephase.datasets import Scene


class Network(NamedTuple):
    name: str
    scenes: list[Scene]
    dates: list[tuple[Any, Any]]
    looks: float


def load_networks(folder: str, pattern: str = "*") -> list[Network]:
    paths = sorted(Path(folder).glob(f"{pattern}.npz"))
    if not paths:
        raise SystemExit(f"{folder} has no {pattern}.npz")
    return list(map(_load, paths))


def _load(path: Path) -> Network:
    with np.load(path) as archive:
        wrapped, coherence = (archive[name].astype(np.float32) for name in ("wrapped", "coherence"))
        scenes = [
            Scene(
                f"{path.stem}-{number}",
                wrapped[number],
                None,
                None if mask.all() else mask,
                coherence[number],
            )
            for number, mask in enumerate(archive["mask"])
        ]
        return Network(
            path.stem, scenes, [(a, b) for a, b in archive["dates"].tolist()], float(archive["looks"])
        )


def out_of_step(difference: NDArray[Any]) -> int:
    """How many values are not nearest to the commonest whole number of cycles. NaN is never in step."""
    cycles = np.rint(difference[np.isfinite(difference)] / (2 * np.pi))
    return int(difference.size - np.unique(cycles, return_counts=True)[1].max(initial=0))


def closure_errors(network: Network, phases: Sequence[NDArray[Any]]) -> float:
    """Over all triangles of dates, the share of valid pixels at which two sides miss the third by cycles."""
    wrong = total = 0
    for first, second in permutations(range(len(phases)), 2):
        (start, middle), (resumed, end) = network.dates[first], network.dates[second]
        if middle == resumed and (start, end) in network.dates:
            third = network.dates.index((start, end))
            valid = np.ones(phases[first].shape, bool)
            for side in first, second, third:
                if (mask := network.scenes[side].mask) is not None:
                    valid &= mask
            misclosure = (phases[first] + phases[second] - phases[third])[valid]
            # Each interferogram has its own constant.
            wrong += out_of_step(misclosure - np.angle(np.nansum(np.exp(1j * misclosure))))
            total += misclosure.size
    return wrong / total
