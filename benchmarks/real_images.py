"""The speed of the default call on real and realistic images, beside scikit-image, on one thread.

    python benchmarks/real_images.py [SECTION ...] [--cases FOLDER] [--networks FOLDER] [--peers]

Prints Markdown tables. Times are medians of processor time, from calls that take turns. Every call gets the
image's mask, and tilephase its coherence too.
"""

import argparse
import resource
import runpy
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatch
from functools import cache, partial
from statistics import fmean, geometric_mean
from time import process_time
from typing import Any, NamedTuple

import numpy as np
from networks import load_networks
from numpy.typing import NDArray
from printing import Row, print_table, silence
from scipy import ndimage
from timing import Call, median_seconds
from unwrappers import UNWRAPPERS

import tilephase
from tilephase import datasets
from tilephase._study._memory import peak, restart_peak
from tilephase.datasets import Scene
from tilephase.datasets._fields import complex_noise
from tilephase.datasets._radar import GROUNDS, goldstein

SECTIONS = "images", "small", "whole", "growth"
PEERS = "snaphu", "whirlwind"

SMALL = 128**2  # frames of fewer pixels are timed apart
LARGEST_FOR_PEERS = 600**2
RADAR_SIDE = 384
SIDE = 1024

Groups = dict[str, list[Scene]]


def ours(scene: Scene, function: Any = tilephase.unwrap) -> Call:
    return partial(function, scene.wrapped, mask=scene.mask, weights=scene.coherence, workers=1)


def with_nan_masked(scene: Scene) -> Scene:
    """scikit-image does not return from an image that holds NaN."""
    valid = np.isfinite(scene.wrapped) & (True if scene.mask is None else scene.mask)
    return replace(scene, wrapped=np.nan_to_num(scene.wrapped), mask=None if valid.all() else valid)


def radar_scenes(source: str | None) -> list[Scene]:
    if source is None:
        return [datasets.radar(RADAR_SIDE, kind=kind, filtered=f) for kind in GROUNDS for f in (False, True)]
    path, _, function = source.rpartition(":")
    return [Scene(name, s.wrapped, None, s.mask, s.coherence) for name, s in runpy.run_path(path)[function]()]


def gather(arguments: argparse.Namespace, cases: list[Scene]) -> Groups:
    groups = {}
    if large := [case for case in cases if case.wrapped.size >= SMALL]:
        masked = [case for case in large if case.mask is not None and fnmatch(case.name, arguments.unmasked)]
        groups["Measured cases"] = large + [replace(c, name=f"{c.name}, unmasked", mask=None) for c in masked]
    if arguments.networks:
        for network in load_networks(arguments.networks):
            if network.scenes[0].wrapped.size >= SMALL:
                groups[f"Network {network.name}"] = network.scenes
    return groups | {"Simulated radar": radar_scenes(arguments.scenes)}


@cache
def whole_images() -> list[Scene]:
    """A simulation with white noise, and images that hold nothing but noise."""
    noise = complex_noise(np.random.default_rng(0), (SIDE, SIDE))
    signals = {
        "White noise": noise,
        "Correlated speckle": ndimage.uniform_filter(noise, 2),
        "Goldstein-filtered noise": goldstein(noise),
    }
    insar = datasets.insar(SIDE)
    return [
        Scene("`datasets.insar`", insar.wrapped),
        replace(insar, name="`datasets.insar`, with coherence"),
        *(Scene(name, np.angle(signal).astype(np.float32)) for name, signal in signals.items()),
    ]


class Speed(NamedTuple):
    scene: Scene
    seconds: float
    lead: float
    """Times as fast as scikit-image."""
    analysis: float
    """The time of `analyze` over that of `unwrap`."""


def measure(scene: Scene, turns: int) -> Speed:
    calls = ours(scene), ours(scene, tilephase.analyze), UNWRAPPERS["scikit-image"](scene)
    own, analysis, peer = median_seconds(*calls, turns=turns)
    return Speed(scene, own, peer / own, analysis / own)


def sides(scene: Scene) -> str:
    return "×".join(map(str, scene.wrapped.shape))


def by_image(speeds: list[Speed]) -> Iterator[Row]:
    yield "Image", "Pixels", "ns a pixel", "Times as fast as scikit-image", "`analyze` / `unwrap`"
    for scene, seconds, lead, analysis in speeds:
        yield (
            scene.name,
            sides(scene),
            f"{1e9 * seconds / scene.wrapped.size:.1f}",
            f"{lead:.1f}",
            f"{analysis:.2f}",
        )


def by_group(groups: dict[str, list[Speed]]) -> Iterator[Row]:
    yield "Geometric means", "Times as fast as scikit-image", "At worst", "`analyze` / `unwrap`", "At worst"
    for name, speeds in groups.items():
        slowest, analyses = min(speeds, key=lambda speed: speed.lead), [speed.analysis for speed in speeds]
        yield (
            f"{name} ({len(speeds)})",
            f"{geometric_mean(speed.lead for speed in speeds):.1f}",
            f"{slowest.lead:.1f} ({slowest.scene.name})",
            f"{geometric_mean(analyses):.2f}",
            f"{max(analyses):.2f}",
        )


def one_call(call: Call) -> float:
    """Its processor time, with that of any program that it runs."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return process_time() + children.ru_utime + children.ru_stime

    with silence():
        start = clock()
        call()
        return clock() - start


def against_radar_unwrappers(groups: dict[str, list[Speed]]) -> Iterator[Row]:
    yield "Times as fast, up to 600²: geometric mean (worst)", "scikit-image", *PEERS
    for peer in PEERS:
        one_call(UNWRAPPERS[peer](datasets.insar(64)))

    @cache
    def leads(speed: Speed) -> list[float]:
        return [speed.lead, *(one_call(UNWRAPPERS[peer](speed.scene)) / speed.seconds for peer in PEERS)]

    for name, speeds in groups.items():
        if rows := [leads(speed) for speed in speeds if speed.scene.wrapped.size <= LARGEST_FOR_PEERS]:
            cells = (
                f"{geometric_mean(column):.1f} ({min(column):.1f})" for column in zip(*rows, strict=True)
            )
            yield f"{name} ({len(rows)})", *cells


def small_frames(cases: list[Scene]) -> Iterator[Row]:
    yield "Small frame", "Pixels", "µs", "Times as fast as scikit-image", "With `repair=False`"
    generated = datasets.radar((60, 100), kind="islands", filtered=True)
    for scene in [case for case in cases if case.wrapped.size < SMALL] or [generated]:
        others = (UNWRAPPERS[name](scene) for name in ("tilephase, no repair", "scikit-image"))
        own, tiled, peer = median_seconds(ours(scene), *others)
        yield scene.name, sides(scene), f"{1e6 * own:.0f}", f"{peer / own:.1f}", f"{peer / tiled:.1f}"


def window(scene: Scene, side: int, top: int = 0, left: int = 0) -> Scene:
    """A square of the scene, mirrored out if it passes the border."""

    def fit(image: NDArray[np.float32]) -> NDArray[np.float32]:
        part = image[top : top + side, left : left + side]
        return np.pad(part, [(0, side - length) for length in part.shape], mode="symmetric")

    return Scene(
        scene.name, fit(scene.wrapped), coherence=None if scene.coherence is None else fit(scene.coherence)
    )


def bytes_a_pixel(scene: Scene) -> float:
    before = restart_peak()
    ours(scene)()
    return (peak() - before) / scene.wrapped.size


def growth(side: int) -> Iterator[Row]:
    """Against nine crops, since a single one may lack what is costly in the whole."""
    tenfold = round(side * 10**0.5)
    yield (
        "Image",
        f"Cost a pixel, {tenfold}² / its {side}² crops",
        "/ the quickest crop",
        f"Peak resident bytes a pixel, {tenfold}²",
    )
    for scene in whole_images():
        large = window(scene, tenfold)
        crops = (window(large, side, side * i, side * j) for i, j in np.ndindex(3, 3))
        whole, *parts = median_seconds(ours(large), *map(ours, crops), turns=3)
        ratios = (whole / part * (side / tenfold) ** 2 for part in (fmean(parts), min(parts)))
        yield scene.name, *(f"{ratio:.2f}" for ratio in ratios), f"{bytes_a_pixel(large):.0f}"


def parsed_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; by default, all")
    add("--cases", metavar="FOLDER", help="measured images; see datasets.load_cases")
    add("--unmasked", default="fringe-bust*", metavar="PATTERN", help="cases to time without their mask too")
    add("--networks", metavar="FOLDER", help="stacks of interferograms; see networks.py")
    add("--scenes", metavar="FILE:FUNCTION", help="yields (name, scene) pairs, in place of datasets.radar")
    add("--peers", action="store_true", help="add one call of SNAPHU and of whirlwind on each image; minutes")
    add("--side", type=int, default=324, help="from which to measure growth; 1024 takes a minute")
    add("--turns", type=int, default=3, help="of each call, for the images")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    return arguments


def main() -> None:
    arguments = parsed_arguments()
    sections = arguments.sections or SECTIONS
    cases = list(map(with_nan_masked, datasets.load_cases(arguments.cases))) if arguments.cases else []
    if "images" in sections:
        speeds = {
            name: [measure(scene, arguments.turns) for scene in scenes]
            for name, scenes in gather(arguments, cases).items()
        }
        speeds["All"] = [speed for group in speeds.values() for speed in group]
        print_table(by_image(speeds["All"]))
        print_table(by_group(speeds))
        if arguments.peers:
            print_table(against_radar_unwrappers(speeds))
    if "small" in sections:
        print_table(small_frames(cases))
    if "whole" in sections:
        print_table(by_image([measure(scene, arguments.turns) for scene in whole_images()]))
    if "growth" in sections:
        print_table(growth(arguments.side))


if __name__ == "__main__":
    main()
