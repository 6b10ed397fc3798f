"""Every speed target as a ratio taken in one run, and each stage's cost beside a plain copy's.

Prints Markdown tables. Calls take turns, so that a change in the machine's speed touches both sides of a
ratio; each time is the best seen, since other work only ever adds to it.
"""

import math
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import ndimage
from unwrappers import UNWRAPPERS

import tilephase
from tilephase import datasets
from tilephase.datasets import Scene
from tilephase.fast._runtime.build import INSTRUCTION_SET

Call = Callable[[], Any]
Row = tuple[str, ...]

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


def seconds(*calls: Call, turns: int = 3) -> list[float]:
    """The best time of each call. In a turn it runs at least twice, so that its memory is at hand once."""
    best = [math.inf] * len(calls)
    for _ in range(turns):
        for number, call in enumerate(calls):
            marks = [perf_counter()]
            while len(marks) < 3 or marks[-1] - marks[0] < 0.3:
                call()
                marks.append(perf_counter())
            best[number] = min(best[number], float(np.diff(marks).min()))
    return best


def against_peers() -> Iterator[Row]:
    scene = insar(1024)
    skimage, whirlwind = UNWRAPPERS["scikit-image"](scene), UNWRAPPERS["whirlwind"](scene)
    calls = {
        "`repair=False`": ours(scene, repair=False),
        '`repair=False, geometry="quadtree"`': ours(scene, repair=False, geometry="quadtree"),
        "default": ours(scene),
        "default, with `weights`": ours(scene, weights=scene.coherence),
        "scikit-image": skimage,
        "whirlwind-insar": whirlwind,
    }
    times = seconds(*calls.values())
    yield "InSAR, 1024²", "ns a pixel", "Times as fast as scikit-image", "Times as fast as whirlwind-insar"
    for name, time in zip(calls, times, strict=True):
        yield name, f"{time * 1e9 / 1024**2:,.1f}", f"{times[-2] / time:.1f}", f"{times[-1] / time:.1f}"


def hard_cases(side: int) -> dict[str, Scene]:
    psi, rng = insar(side).wrapped, np.random.default_rng(0)
    noise = rng.uniform(-np.pi, np.pi, psi.shape).astype(np.float32)
    speckle = ndimage.uniform_filter(np.exp(1j * noise), 2)
    patches = datasets.insar(side, seed=1).truth
    assert patches is not None
    return {
        "InSAR": insar(side),
        "40% noise, in one band": Scene("", np.where(np.arange(side) < 0.4 * side, noise, psi)),
        "40% noise, in patches": Scene("", np.where(patches < np.quantile(patches, 0.4), noise, psi)),
        "All noise": Scene("", noise),
        "All speckle, 2-pixel grains": Scene("", np.angle(speckle)),
        "70% masked, in patches": Scene("", psi, mask=patches > np.quantile(patches, 0.7)),
        "70% masked, at random": Scene("", psi, mask=rng.random(psi.shape) > 0.7),
    }


def bytes_a_pixel(scene: Scene, **options: Any) -> str:
    tracemalloc.start()
    ours(scene, **options)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / scene.wrapped.size:.0f}"


def worst_cases() -> Iterator[Row]:
    yield (
        "Default call",
        "ns a pixel, 1024²",
        "Times as fast as scikit-image",
        "3240² / 1024²",
        "Bytes a pixel",
    )
    large = hard_cases(3240)
    for name, scene in hard_cases(1024).items():
        small, peer, big = seconds(ours(scene), UNWRAPPERS["scikit-image"](scene), ours(large[name]), turns=2)
        growth = big / 3240**2 / (small / 1024**2)
        yield (
            name,
            f"{small * 1e9 / 1024**2:.0f}",
            f"{peer / small:.1f}",
            f"{growth:.2f}",
            bytes_a_pixel(scene),
        )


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
            shares.append(1 - min(in_kernels() for _ in range(200)) / whole)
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
    memory = {"Bytes a pixel, output included": bytes_a_pixel(insar(1024), repair=repair)}
    return {name: f"{ratio:.2f}" for name, ratio in ratios.items()} | memory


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
            time = min(timing[stage] for timing in timings)
            cells += [f"{time * 1e9 / psi.size:.2f}", f"{time / copy:.1f}"]
        yield stage, *cells


def main() -> None:
    for table in against_peers, against_itself, worst_cases, stages:
        for number, row in enumerate(table()):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("|---|" + "---:|" * (len(row) - 1))
        print()


if __name__ == "__main__":
    main()
