"""The speed of the report's route, `repair=False`, as ratios of medians taken in one run on one thread.

Prints Markdown tables. Calls take turns, so that a change in the machine's speed touches both sides of a
ratio, and the clock is the thread's own processor time.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from time import thread_time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from unwrappers import UNWRAPPERS

import tilephase
from tilephase import datasets
from tilephase._definitions.options import GEOMETRIES
from tilephase.datasets import Scene

Call = Callable[[], Any]
Row = tuple[str, ...]

TURNS = 7
TURN_SECONDS = 0.05


def ours(phase: NDArray[Any], **options: Any) -> Call:
    return partial(tilephase.unwrap, phase, repair=False, workers=1, **options)


def median_seconds(*calls: Call) -> list[float]:
    """After a warm-up. In each turn a call is repeated until its time is up."""
    samples: list[list[float]] = [[] for _ in calls]
    for call in calls:
        call()
    for _ in range(TURNS):
        for call, own in zip(calls, samples, strict=True):
            marks = [thread_time()]
            while marks[-1] - marks[0] < TURN_SECONDS:
                call()
                marks.append(thread_time())
            own.append(float(np.median(np.diff(marks))))
    return [statistics.median(own) for own in samples]


def generated() -> Iterator[Row]:
    scene = datasets.insar(1024)
    psi, coherence = scene.wrapped, scene.coherence
    assert coherence is not None
    signal = (coherence * np.exp(1j * psi)).astype(np.complex64)
    smooth = ndimage.gaussian_filter(coherence, 12)
    lakes = smooth > np.quantile(smooth, 0.2)
    calls = {
        "float32": ours(psi),
        "complex64": ours(signal),
        "20% masked, in lakes": ours(psi, mask=lakes),
        "complex64, and the lakes": ours(signal, mask=lakes),
        "20% masked, pixel by pixel on coherence": ours(psi, mask=coherence > np.quantile(coherence, 0.2)),
        "`tile=16`": ours(psi, tile=16),
        **{f'`geometry="{name}"`': ours(psi, geometry=name) for name in GEOMETRIES if name != "grid"},
    }
    *times, peer = median_seconds(*calls.values(), UNWRAPPERS["scikit-image"](scene))
    yield "InSAR, 1024²", "ns a pixel", "Time / the first row's", "Times as fast as scikit-image on the first"
    for name, time in zip(calls, times, strict=True):
        yield name, f"{time * 1e9 / psi.size:.1f}", f"{time / times[0]:.2f}", f"{peer / time:.0f}"


def measured(scenes: list[Scene]) -> Iterator[Row]:
    yield "Case", "Pixels", "ns a pixel", "Times as fast as scikit-image", "Time / that without its mask"
    for scene in scenes:
        psi, valid = np.nan_to_num(scene.wrapped), np.isfinite(scene.wrapped)  # the peer takes only a mask
        mask = valid if scene.mask is None else valid & scene.mask
        scene = Scene(scene.name, psi, mask=None if mask.all() else mask)
        time, bare, peer = median_seconds(
            ours(psi, mask=scene.mask), ours(psi), UNWRAPPERS["scikit-image"](scene)
        )
        penalty = "–" if scene.mask is None else f"{time / bare:.2f}"
        yield (
            scene.name,
            "×".join(map(str, psi.shape)),
            f"{time * 1e9 / psi.size:.1f}",
            f"{peer / time:.1f}",
            penalty,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", metavar="FOLDER", help="also time these images; see datasets.load_cases")
    folder = parser.parse_args().cases
    for table in generated(), *([measured(datasets.load_cases(folder))] if folder else []):
        for number, row in enumerate(table):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("|---|" + "---:|" * (len(row) - 1))
        print()


if __name__ == "__main__":
    main()
