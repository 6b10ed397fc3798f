"""tilephase against itself: odd sizes, threads, first calls, and each stage's cost beside a plain copy's.

Prints Markdown tables of medians, by the wall clock. real_images.py and tiled_route.py compare with peers.
"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np
from printing import Row, print_table
from timing import Call, median_seconds

import tilephase
from tilephase import datasets
from tilephase.datasets import Scene
from tilephase.fast._runtime.build import INSTRUCTION_SET

seconds = partial(median_seconds, clock=perf_counter)

FIRST_CALL = """
import sys, time, numpy, tilephase
psi, times = numpy.load(sys.argv[1]), []
for _ in range(8):
    start = time.perf_counter()
    tilephase.unwrap(psi, repair=sys.argv[2] == "True", workers=1)
    times.append(time.perf_counter() - start)
print(times[0] / sorted(times[1:])[3])
"""


@cache
def insar(shape: int | tuple[int, int]) -> Scene:
    return datasets.insar(shape)


def ours(scene: Scene, workers: int = 1, **options: Any) -> Call:
    return partial(tilephase.unwrap, scene.wrapped, mask=scene.mask, workers=workers, **options)


def first_call(side: int, repair: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "psi.npy"), insar(side).wrapped)
        command = [sys.executable, "-c", FIRST_CALL, str(path), str(repair)]
        return statistics.median(float(subprocess.check_output(command)) for _ in range(5))


def python_share(call: Call) -> float:
    """The part of a call's time that is not spent in kernels."""
    laps: list[float] = []

    def timed(kernel: Callable[..., Any], *arguments: Any) -> Any:
        start = perf_counter()
        outcome = kernel(*arguments)
        laps.append(perf_counter() - start)
        return outcome

    def in_kernels() -> float:
        laps.clear()
        call()
        return sum(laps)

    modules = [module for name, module in sys.modules.items() if f".fast._{INSTRUCTION_SET}." in name]
    kernels = [(module, name, f) for module in modules for name, f in vars(module).items() if callable(f)]
    shares = []
    for _ in range(9):
        (whole,) = seconds(call, turns=1)
        with ExitStack() as patches:
            for module, name, kernel in kernels:
                patches.enter_context(patch.object(module, name, partial(timed, kernel)))
            shares.append(1 - statistics.median(in_kernels() for _ in range(20)) / whole)
    return statistics.median(shares)


def own_ratios(repair: bool) -> dict[str, str]:
    call = partial(ours, repair=repair)
    base, odd, large, shared = seconds(
        *map(call, map(insar, (1024, (1000, 1003), 4096))), call(insar(4096), 2)
    )
    clean = datasets.surface(1024, kind="zernike")
    residue_free, tiled = seconds(call(clean), ours(clean, repair=False))
    ratios = {
        "Cost a pixel, 1000×1003 / 1024²": odd / 1_003_000 / (base / 1024**2),
        "Cost a pixel, 4096² / 1024²": large / 16 / base,
        "Speed-up from two threads, 4096²": large / shared,
        "Residue-free 1024², time / that of `repair=False`": residue_free / tiled,
        "Python's share of a 256² call": python_share(call(insar(256))),
        "First call / warm call, 256²": first_call(256, repair),
        "First call / warm call, 1024²": first_call(1024, repair),
    }
    return {name: f"{ratio:.2f}" for name, ratio in ratios.items()}


def against_itself() -> Iterator[Row]:
    yield "Measure", "`repair=False`", "Default"
    without, default = own_ratios(False), own_ratios(True)
    for name in without:
        yield name, without[name], default[name]


def stages() -> Iterator[Row]:
    psi = insar(1024).wrapped
    (copy,) = seconds(psi.copy)
    yield "Stage", "`repair=False`, ns a pixel", "Copies", "Default, ns a pixel", "Copies"
    yield "plain copy", *[f"{copy * 1e9 / psi.size:.2f}", "1"] * 2
    runs = [[tilephase.analyze(psi, repair=r, workers=1).timings for _ in range(21)] for r in (False, True)]
    for stage in runs[0][0]:
        cells: list[str] = []
        for timings in runs:
            time = statistics.median(timing[stage] for timing in timings)
            cells += [f"{time * 1e9 / psi.size:.2f}", f"{time / copy:.1f}"]
        yield stage, *cells


def main() -> None:
    print_table(against_itself())
    print_table(stages())


if __name__ == "__main__":
    main()
