"""Refit the constants of definitions/fitted.py on generated scenes, and print them.

    python benchmarks/fit.py [NAME ...] [--step FACTOR] [--draws N] [--seed N]

Each constant in turn is multiplied or divided by the step, for as long as that clearly lowers the loss.
A name such as `labelling` or `pricing.border` narrows the sweep; all of it takes minutes.
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from training import Example, examples

from tilephase._definitions.fitted import FITTED, Fitted, Labelling
from tilephase._definitions.stages import Guide
from tilephase._image import Image, prepare
from tilephase.datasets._radar import GROUNDS
from tilephase.fast._regions.bridging import level_regions
from tilephase.fast._regions.labels import labels
from tilephase.fast._repair import find_cuts, integrate, make_guide
from tilephase.fast._repair import guide as guiding
from tilephase.fast._repair.spectra import add_significant

# One unlucky scene can tip a draw, so a step must gain this much beyond its standard error.
LEAST_GAIN = 0.0005
# An error costs its logarithm beyond this percentage, so that a few failures do not drown all else.
NOTABLE_ERROR = 1.0
# Time is counted, not measured. These are the losses for a residue in every cell, for territories that
# claim every cell, and for the transforms of one scale everywhere.
CROWDING, SPRAWL, FILTERING = 3.0, 0.2, 0.08
# Labels: the percentage that may go unlabelled for nothing, and the price of a wrong pixel in such pixels.
SPARED, WRONG_LABEL = 3.0, 10.0
MIN_REGION = 100


class Case(NamedTuple):
    example: Example
    image: Image


def solve(case: Case, fitted: Fitted, grid: NDArray[np.uint32] | None = None) -> tuple[NDArray[Any], Guide]:
    psi, valid, weights, _ = case.image
    bridge = "islands" in case.example.scene.name
    guide = make_guide(psi, valid, weights, bridge, 1, fitted)
    added = find_cuts(guide, valid, weights, bridge, fitted, grid)
    phase = integrate(psi, None if bridge else valid, guide.phase, added)
    phase = level_regions(psi, phase, guide, valid, bridge, weights, fitted.hopeless)
    return phase if valid is None else np.where(valid, phase, np.nan), guide


def out_of_step(phase: NDArray[Any], example: Example, pieces: NDArray[Any]) -> float:
    """The percentage of the pieces' pixels whose cycles differ from those of most of their piece."""
    counted = pieces > 0
    cycles = np.rint((phase - example.scene.truth)[counted] / (2 * np.pi)).astype(np.int64)
    if len(cycles) == 0:
        return 0.0
    span = int(np.ptp(cycles)) + 1
    votes = np.bincount(
        pieces[counted] * span + cycles - cycles.min(), minlength=(int(pieces.max()) + 1) * span
    )
    return 100 * (1 - float(votes.reshape(-1, span).max(axis=1).sum()) / len(cycles))


def phase_loss(case: Case, fitted: Fitted) -> float:
    height, width = case.image.psi.shape
    grid = np.zeros((height + 1, width, 4), np.uint32)
    with patch.object(guiding, "add_significant", wraps=add_significant) as transforms:
        phase, guide = solve(case, fitted, grid)
    work = (
        CROWDING * np.mean(guide.charges != 0)
        + SPRAWL * np.mean(grid[..., 0] != 0)
        + FILTERING * sum(np.mean(call.args[3] > 0) for call in transforms.call_args_list)
    )
    error = out_of_step(phase, case.example, case.example.pieces)
    return float(case.example.weight * np.log1p(error / NOTABLE_ERROR) + work)


def label_loss(case: Case, solved: tuple[NDArray[Any], Guide], rule: Labelling) -> float:
    phase, guide = solved
    regions = labels(phase, guide, case.image.weights, MIN_REGION, rule)
    unlabelled = 100 * float(np.mean(regions[case.example.pieces > 0] == 0))
    wrong = out_of_step(phase, case.example, regions)
    return float(np.log1p(max(unlabelled - SPARED, 0) + WRONG_LABEL * wrong))


@cache
def draw(seed: int) -> list[Case]:
    return [
        Case(one, prepare(one.scene.wrapped, one.scene.mask, one.scene.coherence)) for one in examples(seed)
    ]


@cache
def solved_radar(seed: int) -> list[tuple[Case, tuple[NDArray[Any], Guide]]]:
    """Where the result itself fails, as on mountains and in forest, no rule for labels can be learned."""
    kinds = tuple(f"radar-{kind}" for kind in GROUNDS.keys() - {"mountains", "forest"})
    return [(case, solve(case, FITTED)) for case in draw(seed) if case.example.scene.name.startswith(kinds)]


def mean_phase_loss(trial: Fitted, seed: int) -> float:
    return float(np.mean([phase_loss(case, trial) for case in draw(seed)]))


def mean_label_loss(trial: Fitted, seed: int) -> float:
    return float(np.mean([label_loss(case, solved, trial.labelling) for case, solved in solved_radar(seed)]))


def variants(value: Any, step: float, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tuples like `value`, each with one constant multiplied by `step`; and that constant's name."""
    for name, part in value._asdict().items():
        if isinstance(part, tuple):
            for path, changed in variants(part, step, f"{prefix}{name}."):
                yield path, value._replace(**{name: changed})
        else:
            yield prefix + name, value._replace(**{name: float(f"{part * step:.3g}")})


def sweep(best: Fitted, names: Sequence[str], seeds: Sequence[int], step: float) -> Fitted:
    with ProcessPoolExecutor() as pool:

        @cache
        def losses(trial: Fitted, of_labels: bool) -> NDArray[np.float64]:
            return np.array(
                list(pool.map(partial(mean_label_loss if of_labels else mean_phase_loss, trial), seeds))
            )

        for name, factor in product(names, (step, 1 / step)):
            while True:
                trial, of_labels = dict(variants(best, factor))[name], name.startswith("labelling")
                gains = losses(best, of_labels) - losses(trial, of_labels)
                print(f"{name} × {factor:.2f} gains {gains.mean():+.4f} ± {stats.sem(gains):.4f}", flush=True)
                if not gains.mean() > LEAST_GAIN + stats.sem(gains):
                    break
                best = trial
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", default=[""])
    parser.add_argument("--step", type=float, default=1.4)
    parser.add_argument("--draws", type=int, default=24)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    names = [name for name, _ in variants(FITTED, 1) if name.startswith(tuple(arguments.names))]
    if not names or arguments.draws < 2:
        parser.error("it takes the name of a constant in definitions/fitted.py, and at least two draws")
    seeds = [1000 * (arguments.seed + 1) + number for number in range(arguments.draws)]
    print(sweep(FITTED, names, seeds, arguments.step))


if __name__ == "__main__":
    main()
