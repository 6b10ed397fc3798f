"""Volumes on one thread, beside scikit-image's 3-D call: speed, memory, accuracy, and growth with size.

Usage: volumes.py [FOLDER]. Prints the tables of docs/volumes.md; needs scikit-image. The last table needs
nibabel, and a folder with the Phase.nii and Mag.nii that come with ROMEO.jl.
"""

import importlib
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from skimage.restoration import unwrap_phase

import tilephase
from tilephase.datasets import Scene, mri_volume

Call = Callable[[], Any]

SHAPE = (64, 96, 96)
ROUNDS = 5
SCENES: dict[str, dict[str, Any]] = {
    "5 ms": {"echo_time": 5.0, "noise": 0.02},
    "20 ms": {"echo_time": 20.0, "noise": 0.02},
    "40 ms": {"echo_time": 40.0, "noise": 0.02},
    "20 ms, SNR 2": {"echo_time": 20.0, "noise": 0.28},
    "20 ms, SNR 1": {"echo_time": 20.0, "noise": 0.56},
    "20 ms, thick slices": {"echo_time": 20.0, "noise": 0.05, "shape": (24, 96, 96)},
    "20 ms, no mask": {"echo_time": 20.0, "noise": 0.05},
}


def ours(scene: Scene, masked: bool = True, **options: Any) -> Call:
    mask = scene.mask if masked else None
    return partial(
        tilephase.unwrap,
        scene.wrapped,
        mask=mask,
        weights=scene.coherence,
        volume_axis=0,
        workers=1,
        **options,
    )


def theirs(scene: Scene, masked: bool) -> Call:
    return partial(
        unwrap_phase, np.ma.array(scene.wrapped, mask=~np.asarray(scene.mask)) if masked else scene.wrapped
    )


def median_seconds(*calls: Call) -> list[float]:
    """The calls take turns, so that a drift in the machine's speed meets them all."""
    samples: list[list[float]] = [[] for _ in calls]
    for _ in range(ROUNDS):
        for call, own in zip(calls, samples, strict=True):
            start = time.thread_time()
            call()
            own.append(time.thread_time() - start)
    return [statistics.median(own) for own in samples]


def peak_bytes(call: Call) -> int:
    """What the call allocates at most, its result included."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def percent_right(call: Call, scene: Scene) -> float:
    """Of the whole head, signal voids included."""
    cycles = np.rint((np.asarray(call()) - scene.truth)[scene.mask] / (2 * np.pi))
    return float(100 * np.unique(cycles, return_counts=True)[1].max() / cycles.size)


def compare() -> None:
    print("| Scene | ms | Times scikit-image | Bytes a voxel | Right, % | scikit-image, % |")
    print("|---|---:|---:|---:|---:|---:|")
    ratios = []
    for name, options in SCENES.items():
        scene, masked = partial(mri_volume, shape=SHAPE)(**options), "no mask" not in name
        calls = ours(scene, masked), theirs(scene, masked)
        right = " | ".join(f"{percent_right(call, scene):.2f}" for call in calls)
        own, other = median_seconds(*calls)
        ratios.append(other / own)
        memory = peak_bytes(calls[0]) / scene.wrapped.size
        print(f"| {name} | {1000 * own:.1f} | {ratios[-1]:.1f} | {memory:.1f} | {right} |")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f} times scikit-image.\n")


def grow() -> None:
    print("| Ten times the voxels | Cost a voxel, relative | Bytes a voxel |\n|---|---:|---:|")
    small = mri_volume(SHAPE, noise=0.28)
    arrays: dict[str, Any] = {
        name: np.tile(getattr(small, name), (1, 2, 5)) for name in ("wrapped", "mask", "coherence")
    }
    larger = {
        "One head, finer": mri_volume((138, 207, 207), noise=0.28),
        "Ten heads": replace(small, **arrays),
    }
    for name, large in larger.items():
        base, seconds = median_seconds(ours(small), ours(large))
        size = large.wrapped.size
        cost = seconds / size / (base / small.wrapped.size)
        print(f"| {name} | {cost:.2f} | {peak_bytes(ours(large)) / size:.1f} |")


def weigh() -> None:
    scene = mri_volume(SHAPE)
    head, chance = np.asarray(scene.mask), np.random.default_rng(0).random(SHAPE)
    masks = {
        "Head in two parts": head & (np.arange(SHAPE[0]) % (SHAPE[0] // 2) > 1)[:, None, None],
        "None": None,
        "Half the voxels, at random": chance < 0.5,
        "A fifth, at random": chance < 0.2,
    }
    options: dict[str, Any] = {"bridge": True, "repair": False, "wrap_around": True, "reference": "median"}
    print("\n| Mask | Default |", *(f"`{name}={value!r}` |" for name, value in options.items()))
    print("|---|" + "---:|" * (len(options) + 1))
    for name, mask in masks.items():
        calls = (
            ours(replace(scene, mask=mask), **one) for one in ({}, *({k: v} for k, v in options.items()))
        )
        print(f"| {name} |", *(f"{peak_bytes(call) / head.size:.1f} |" for call in calls))


def measured(folder: Path) -> None:
    """Three equally spaced echoes. Where the line through them jumps, a result must jump too, or leave it."""
    nibabel = importlib.import_module("nibabel")
    psi, magnitude = (
        nibabel.load(folder / f"{name}.nii").dataobj.get_unscaled() for name in ("Phase", "Mag")
    )
    call = partial(tilephase.unwrap, psi, axes=(0, 1), volume_axis=2)
    results = {
        "Apart, with weights": call(weights=magnitude),
        "Apart, without": call(),
        "With `echo_axis`": call(weights=magnitude, echo_axis=3, echo_times=(1, 2, 3)),
        "scikit-image": np.stack([unwrap_phase(psi[..., echo]) for echo in range(3)], axis=-1),
    }
    print("\n| Call | Off the line | Jumps | Jumps of the line |\n|---|---:|---:|---:|")
    for name, phase in results.items():
        cycles = np.rint(np.diff(phase, 2)[..., 0] / (2 * np.pi))
        cycles -= np.median(cycles)
        third, on_line = phase[..., 2], phase[..., 2] - 2 * np.pi * cycles
        jumps = (np.count_nonzero(abs(own[..., 1] - own[..., 0]) > np.pi) for own in (third, on_line))
        print(f"| {name} | {np.count_nonzero(cycles)} |", *(f"{count} |" for count in jumps))


if __name__ == "__main__":
    compare()
    grow()
    weigh()
    if len(sys.argv) > 1:
        measured(Path(sys.argv[1]))
