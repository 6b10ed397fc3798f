"""The generated scenes that repair is fitted on. No measurement is among them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from tilephase import datasets
from tilephase.datasets._fields import complex_noise, swell, turbulence, wrap
from tilephase.datasets._radar import GROUNDS, goldstein, observe

SIDE = 256
SMALL = 192, 192
SCORED_COHERENCE = 0.3
UNSEEN_FAILURES = "mountains", "forest"


class Example(NamedTuple):
    scene: datasets.Scene
    pieces: NDArray[Any]
    """Numbers the parts that must each be in step with themselves; 0 where nothing can be known."""
    weight: float = 1.0
    labelled: bool = False
    """Whether the labels are judged too. None can be learned where the result itself fails unseen."""


def radar(seed: int) -> Iterator[Example]:
    """Water is where the gross errors are, and they are rare, so it comes more often.

    The alps are mountains at half the resolution.
    """
    for number, kind in enumerate([*GROUNDS, "coast", "coast", "coast", "river"]):
        for filtered in False, True:
            scene, coherence = observe(SIDE, 100 * seed + number, kind, filtered)
            scored = (coherence > SCORED_COHERENCE) & (True if scene.mask is None else scene.mask)
            yield Example(scene, scored, 1.0 if number >= len(GROUNDS) else 2.0, kind not in UNSEEN_FAILURES)
    scene, coherence = observe(2 * SMALL[0], 100 * seed + 99, "mountains", False)
    assert scene.truth is not None
    assert scene.coherence is not None
    wrapped, truth, estimate = scene.wrapped[::2, ::2], scene.truth[::2, ::2], scene.coherence[::2, ::2]
    for phase in wrapped, np.angle(goldstein(np.exp(1j * wrapped))):
        yield Example(
            datasets.Scene("alps", phase, truth, None, estimate), coherence[::2, ::2] > SCORED_COHERENCE
        )


def observed(rng: np.random.Generator, name: str, truth: NDArray[Any], noise: float) -> datasets.Scene:
    return datasets.Scene(name, wrap(rng.normal(truth, noise)), truth)


def torn(rng: np.random.Generator, noise: float, outline: str) -> Example:
    """Two planes that meet along a line, with jumps of many cycles."""
    y, x = np.indices((SIDE, SIDE)) - rng.uniform(0.46, 0.54, (2, 1, 1)) * SIDE
    z = (x + 1j * y) * np.exp(2j * np.pi * rng.random())
    inside = {
        "line": z.imag > 0,
        "oval": abs(z.real + 1j * rng.uniform(1, 1.5) * z.imag) < rng.uniform(65, 85),
        "box": np.maximum(abs(z.real) / 1.6, abs(z.imag)) < rng.uniform(35, 50),
        "coil": (abs(z) / rng.uniform(50, 75) + np.angle(z) / (2 * np.pi)) % 1 < 0.5,
    }[outline]
    truth = 0.04 * z.imag + np.where(inside, 1, -1) * (rng.uniform(0.1, 0.18) * z.real + rng.uniform(0, 3))
    outside, count = ndimage.label(~inside)
    return Example(
        observed(rng, f"{outline}-{noise}", truth, noise),
        outside + inside * (count + ndimage.label(inside)[0]),
    )


def still_life(rng: np.random.Generator) -> Example:
    """Textured discs and bars on a shaded ground, with blurred edges of up to a cycle and a half."""
    y, x = np.indices(SMALL)
    truth = 1.5 * swell(rng, SMALL, 90)
    for row, column in 48 * (np.argwhere(np.ones((4, 4))) + rng.uniform(0.4, 0.6, (16, 2))):
        if rng.random() < 0.7:
            shape = np.hypot(y - row, x - column) < rng.uniform(13, 21)
        else:
            shape = (abs(y - row) < 22) & (
                abs(x - column + rng.uniform(-0.3, 0.3) * (y - row)) < rng.uniform(1.5, 3)
            )
        truth += shape * (rng.uniform(3, 9) + rng.uniform(0.5, 1.8) * swell(rng, SMALL, 3))
    truth = ndimage.gaussian_filter(truth, rng.uniform(0.6, 0.95))
    return Example(observed(rng, "still-life", truth, 0.3), np.ones(SMALL, bool))


def terrain(rng: np.random.Generator, roughness: float) -> Example:
    """Ridges whose steepest slopes are aliased."""
    relief = ndimage.gaussian_filter(turbulence(rng, SMALL, 3.0).astype(float), 0.9)
    truth = relief * roughness / np.diff(relief).std()
    return Example(observed(rng, f"terrain-{roughness}", truth, 0.35), np.ones(SMALL, bool))


def filtered_noise(rng: np.random.Generator) -> Example:
    """Nothing can be known here, but it should take no time."""
    wrapped = np.angle(goldstein(complex_noise(rng, SMALL)))
    return Example(datasets.Scene("noise", wrapped, np.zeros(SMALL)), np.zeros(SMALL, bool), 1.0, True)


def dunes(rng: np.random.Generator) -> Example:
    """Relief so short and steep that it looks almost like noise."""
    relief = ndimage.gaussian_filter(rng.normal(size=SMALL), 2)
    return Example(observed(rng, "dunes", relief * 1.35 / np.diff(relief).std(), 0.3), np.ones(SMALL, bool))


def single_look(name: str, signal: NDArray[Any], truth: NDArray[Any]) -> Iterator[Example]:
    """Plain, filtered, and filtered with its weak pixels masked. The coherence comes from the phase."""
    signal = np.exp(1j * (np.angle(signal) + truth))
    estimate = abs(ndimage.uniform_filter(signal, 5)).clip(0, 1).astype(np.float32)
    for suffix, values in ("", signal), ("-filtered", goldstein(signal)):
        scene = datasets.Scene(name + suffix, np.angle(values).astype(np.float32), truth, None, estimate)
        yield Example(scene, np.ones(truth.shape, bool))
    strong = estimate > 0.3
    yield Example(replace(scene, name=f"{name}-islands", mask=strong), strong, 0.5)


def suburb(rng: np.random.Generator) -> Iterator[Example]:
    """Buildings among trees, under turbulent air."""
    shape = SIDE, SIDE
    truth = rng.uniform(0.8, 2.2) * turbulence(rng, shape, rng.uniform(2.6, 3.2)).astype(float)
    built = np.exp(rng.uniform(-2.8, -1.4) + 0.9 * turbulence(rng, shape, 2.4))
    coherence = (built * rng.exponential(size=shape)).clip(0, 0.95)
    return single_look("suburb", coherence + np.sqrt(1 - coherence**2) * complex_noise(rng, shape), truth)


def storm(rng: np.random.Generator) -> Iterator[Example]:
    """Air that is far more turbulent in places, over patchy ground. Neighbours share some of their noise."""
    shape = SIDE, SIDE
    cells = np.exp(0.8 * swell(rng, shape, 60)).clip(max=3)
    eddies = turbulence(rng, shape, 3.0).astype(float)
    truth = rng.uniform(1, 2) * turbulence(rng, shape, 3.4) + rng.uniform(0.6, 1.6) * cells * eddies
    ground = rng.uniform(-1.6, -0.6) + 0.5 * swell(rng, shape, 80) + 0.7 * turbulence(rng, shape, 2.0)
    noise = ndimage.gaussian_filter(complex_noise(rng, shape), rng.uniform(0.4, 0.7))
    return single_look("storm", np.exp(ground) + noise / noise.std(), truth)


def ford(rng: np.random.Generator, hidden: float = 0.0) -> Example:
    """A strip of noise, white or coarse, across a slope; there are no weights. It may hide some radians."""
    y, x = np.indices((112, 160))
    across = x - 80 - rng.uniform(-0.3, 0.3) * (y - 56)
    land = abs(across) > np.exp(rng.uniform(1.7, 3.5))
    truth = rng.uniform(-1.1, 1.1) ** 3 * x + rng.uniform(-0.2, 0.2) * y + hidden * (across > 0)
    grain = rng.integers(1, 3)
    noise = 0.5 * grain * ndimage.uniform_filter(complex_noise(rng, y.shape), grain)
    wrapped = np.angle(land * np.exp(1j * truth) + noise).astype(np.float32)
    pieces = land * (1 + (across > 0) * bool(hidden))
    return Example(datasets.Scene("weir" if hidden else "ford", wrapped, truth), pieces, 0.5, True)


def grating(rng: np.random.Generator) -> Example:
    """Sharp steps of nearly half a cycle, which must not pass for ringing."""
    y, x = np.indices((128, 128))
    stripes = (x + rng.uniform(-0.5, 0.5) * y) / rng.uniform(6, 24) % 1 < 0.5
    truth = rng.uniform(2.6, 2.9) * stripes + 0.05 * x
    return Example(observed(rng, "grating", truth, rng.uniform(0.1, 0.2)), np.ones(y.shape, bool), 0.5)


def flask(side: int, seed: int, noise: float) -> Example:
    scene = datasets.phantom(side, seed, noise=noise)
    assert scene.truth is not None
    return Example(scene, np.isfinite(scene.truth), 1.0, True)


def plane(rng: np.random.Generator) -> Example:
    """Fringes of any steepness, in heavy noise."""
    y, x = np.indices((128, 128))
    truth = rng.uniform(-2.8, 2.8) * x + rng.uniform(-1, 1) * y
    return Example(observed(rng, "plane", truth, rng.uniform(0.7, 1.1)), np.ones(y.shape, bool))


def split(rng: np.random.Generator) -> Example:
    """A tear that opens from one border to the other. Its sides meet where it starts."""
    y, x = np.indices((80, 200))
    truth = np.where(y < rng.uniform(30, 50), 1, -1) * x * rng.uniform(0.05, 0.075)
    return Example(observed(rng, "split", truth, 0.2), np.ones(y.shape, bool), 0.3)


def staircase(rng: np.random.Generator) -> Example:
    """Two spiral arms, of which one climbs and the other falls. They meet at the centre."""
    y, x = np.indices((160, 160)) - rng.uniform(78, 82, (2, 1, 1))
    radius, turn = np.hypot(y, x), np.arctan2(y, x) / (2 * np.pi)
    position = radius / rng.uniform(58, 70) - turn
    climb = rng.uniform(70, 110) * np.maximum(turn + np.floor(2 * position) / 2 - 0.05, 0)
    return Example(
        observed(rng, "staircase", np.where(position % 1 < 0.5, climb, -climb), 0.1), radius < 60, 0.5
    )


def comb(rng: np.random.Generator) -> Example:
    """Thin teeth that have nothing in common but their spine, with bridges between them."""
    y, x = np.indices((64, 96))
    width = rng.integers(1, 4)
    mask = (y % (width + 2) < width) | (x < 3)
    truth = x * rng.uniform(-1, 1, 64)[y // (width + 2)] * (x > 3) * (1 - 3 / np.maximum(x, 1))
    return Example(replace(observed(rng, "comb-islands", truth, 0.02), mask=mask), mask, 0.3)


def snake(rng: np.random.Generator) -> Example:
    """One thin, clean path that runs to and fro, with bridges between its turns."""
    width, (y, x) = rng.integers(1, 4), np.indices((64, 80))
    turn = y // (width + 2)
    along = np.where(turn % 2, 79 - x, x)
    mask = (y % (width + 2) < width) | (along >= 80 - width)
    truth = rng.uniform(0.3, 1.2) * (turn * (81 - 2 * width) + along.clip(width - 1, 80 - width))
    return Example(replace(observed(rng, "snake-islands", truth, 0.01), mask=mask), mask, 0.5)


def examples(seed: int) -> Iterator[Example]:
    rng = np.random.default_rng(seed)
    yield from radar(seed)
    yield from (
        torn(rng, noise, outline) for noise in (0.0, 0.2, 0.5, 0.8) for outline in ("line", "oval", "box")
    )
    yield from (torn(rng, 0.0, "coil") for _ in range(2))
    yield from (still_life(rng), still_life(rng), terrain(rng, 0.8), terrain(rng, 1.2))
    for scene in (
        datasets.insar(SMALL, seed, looks=4, coherence=0.5),
        datasets.insar(SMALL, seed + 1, looks=1, coherence=0.75),
        datasets.surface(SMALL, seed, kind="zernike", noise=0.6),
        datasets.surface(SMALL, seed, kind="peaks", noise=1.2),
        datasets.surface(SIDE, seed, kind="peaks", noise=0.9),
        datasets.hologram(SMALL, seed, noise=0.4),
        datasets.mri(128, seed, echo_time=28),
    ):
        yield Example(scene, np.ones(scene.wrapped.shape, bool) if scene.mask is None else scene.mask)
    yield from (
        dunes(rng),
        dunes(rng),
        filtered_noise(rng),
        split(rng),
        split(rng),
        staircase(rng),
        comb(rng),
        snake(rng),
    )
    for _ in range(3):
        yield from (*suburb(rng), *storm(rng), ford(rng), ford(rng, rng.uniform(3, 10)), plane(rng))
    yield from (flask(64, seed, 0.006), flask(128, seed, 0.015), flask(192, seed, 0.003), grating(rng))
    photograph = datasets.photograph(SIDE, seed, cycles=2, noise=0.3)
    yield Example(photograph, np.ones((SIDE, SIDE), bool), 0.5)
