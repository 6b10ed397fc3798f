"""The speed of the report's route, `repair=False`, as ratios of medians taken in one run on one thread.

Prints Markdown tables. Calls take turns, so that a change in the machine's speed touches both sides of a
ratio, and the clock is the thread's own processor time.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from printing import Row, print_table
from scipy import ndimage
from timing import Call, median_seconds
from unwrappers import UNWRAPPERS

import tilephase
from tilephase import datasets
from tilephase._definitions.options import GEOMETRIES
from tilephase.datasets import Scene

TURNS = 7


def ours(phase: NDArray[Any], **options: Any) -> Call:
    return partial(tilephase.unwrap, phase, repair=False, workers=1, **options)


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
    *times, peer = median_seconds(*calls.values(), UNWRAPPERS["scikit-image"](scene), turns=TURNS)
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
            ours(psi, mask=scene.mask), ours(psi), UNWRAPPERS["scikit-image"](scene), turns=TURNS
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
    print_table(generated())
    if folder:
        print_table(measured(datasets.load_cases(folder)))


if __name__ == "__main__":
    main()
