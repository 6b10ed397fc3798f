"""Refit the constants of definitions/fitted.py on generated scenes, and print them.

    python benchmarks/fit.py [--labels] [--generations N] [--draws N] [--seed N]

The search is CMA-ES over the constants' logarithms, starting from their present values. Each generation
is scored on one draw of every scene, in turn, so that no draw's luck is fitted. It needs the `fit` group.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple
from unittest.mock import patch

import cma
import numpy as np
from numpy.typing import NDArray
from training import Example, examples

from tilephase._definitions.fitted import FITTED, Fitted, Labelling
from tilephase._definitions.stages import Guide
from tilephase._image import Image, prepare
from tilephase.fast._regions.bridging import level_regions
from tilephase.fast._regions.labels import labels
from tilephase.fast._repair import find_cuts, integrate, make_guide
from tilephase.fast._repair import guide as guiding

FIRST_STEP = 0.2
# The loss for changing a constant by a factor of e. It keeps those that matter little from wandering.
STIFFNESS = 0.004
POPULATION = 14
# An error costs its logarithm beyond this percentage, so that a few failures do not drown all else.
NOTABLE_ERROR = 1.0
# Time goes with the residues that the guide leaves, and with its narrow tiles. These are the losses for a
# residue in every cell, and for narrow tiles everywhere.
SLOWNESS, FUSSINESS = 4.0, 0.12
# Labels: the percentage that may go unlabelled for nothing, and the price of a wrong pixel in such pixels.
SPARED, WRONG_LABEL = 3.0, 10.0
MIN_REGION = 100


class Case(NamedTuple):
    example: Example
    image: Image


def leaves(value: Any) -> Iterator[float]:
    if isinstance(value, tuple):
        for part in value:
            yield from leaves(part)
    else:
        yield value


def rebuilt(like: Any, values: Iterator[float]) -> Any:
    """Nested tuples of the shape of `like`, with these leaves, to three digits."""
    if isinstance(like, tuple):
        return type(like)(*(rebuilt(part, values) for part in like))
    return float(f"{next(values):.3g}")


def solve(case: Case, fitted: Fitted) -> tuple[NDArray[Any], Guide]:
    psi, valid, weights, _ = case.image
    bridge = "islands" in case.example.scene.name
    guide = make_guide(psi, valid, weights, bridge, 1, fitted)
    added = find_cuts(guide, valid, weights, bridge, fitted)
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
    with patch.object(guiding, "add_significant", wraps=guiding.add_significant) as transforms:
        phase, guide = solve(case, fitted)
    narrow = sum(np.mean(call.args[3] > 0) for call in transforms.call_args_list[1:])
    error, crowding = out_of_step(phase, case.example, case.example.pieces), np.mean(guide.charges != 0)
    return float(
        case.example.weight * np.log1p(error / NOTABLE_ERROR) + SLOWNESS * crowding + FUSSINESS * narrow
    )


def label_loss(case: Case, solved: tuple[NDArray[Any], Guide], rule: Labelling) -> float:
    phase, guide = solved
    regions = labels(phase, guide, case.image.weights, MIN_REGION, rule)
    unlabelled = 100 * float(np.mean(regions[case.example.pieces > 0] == 0))
    wrong = out_of_step(phase, case.example, regions)
    return float(np.log1p(max(unlabelled - SPARED, 0) + WRONG_LABEL * wrong))


def search(
    start: Any, loss: Callable[[Case, Any], float], draws: Sequence[list[Case]], generations: int, seed: int
) -> Any:
    origin = np.log(list(leaves(start)))
    options = {
        "seed": seed + 1,
        "popsize": POPULATION,
        "verbose": -9,
        "CMA_diagonal": True,
        "maxstd": FIRST_STEP,
    }
    strategy = cma.CMAEvolutionStrategy(origin, FIRST_STEP, options)
    latest = start
    for generation in range(generations):
        cases, points = draws[generation % len(draws)], strategy.ask()
        trials = [rebuilt(start, iter(np.exp(point))) for point in points]
        losses = [float(np.mean([loss(case, trial) for case in cases])) for trial in trials]
        strategy.tell(points, list(losses + STIFFNESS * ((np.array(points) - origin) ** 2).sum(axis=1)))
        latest = rebuilt(start, iter(np.exp(strategy.mean)))
        print(f"generation {generation}: median loss {np.median(losses):.4f} at {latest}", flush=True)
    return latest


def as_cases(seed: int) -> list[Case]:
    return [
        Case(one, prepare(one.scene.wrapped, one.scene.mask, one.scene.coherence)) for one in examples(seed)
    ]


def fit(draws: Sequence[list[Case]], of_labels: bool, generations: int, seed: int) -> Fitted:
    """The labels' constants, or all the others."""
    if not of_labels:
        fitted: Fitted = search(FITTED, phase_loss, draws, generations, seed)
        return fitted._replace(labelling=FITTED.labelling)
    # Where the result itself fails, as on mountains and in forest, no rule for labels can be learned.
    radar = [
        [
            case
            for case in cases
            if case.example.weight == 1
            and "radar" in case.example.scene.name
            and "forest" not in case.example.scene.name
        ]
        for cases in draws
    ]

    solved = {id(case): solve(case, FITTED) for cases in radar for case in cases}

    def loss(case: Case, rule: Labelling) -> float:
        return label_loss(case, solved[id(case)], rule)

    return FITTED._replace(labelling=search(FITTED.labelling, loss, radar, generations, seed))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--labels", action="store_true", help="fit the labels' constants, not the others")
    parser.add_argument("--generations", type=int, default=100)
    parser.add_argument("--draws", type=int, default=16)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    draws = [as_cases(1000 * (arguments.seed + 1) + draw) for draw in range(arguments.draws)]
    print(fit(draws, arguments.labels, arguments.generations, arguments.seed))


if __name__ == "__main__":
    main()
