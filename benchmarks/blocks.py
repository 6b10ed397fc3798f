"""Blocks against the whole image: success, peak memory and processor time, as Markdown tables.

python benchmarks/blocks.py accuracy
python benchmarks/blocks.py stream --side 8192 --memory 1GB
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
from islands import largest_island
from numpy.typing import NDArray
from scipy import ndimage

import tilephase
from tilephase import datasets
from tilephase.datasets import Scene
from tilephase.datasets._radar import GROUNDS, observe
from tilephase.reference import success

MOTIF = 2048
"""The streamed image is this scene and its mirror images, so it has the same statistics throughout."""

# A child inherits its parent's peak, so a small process of its own starts and measures the command.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def wrap(phase: NDArray[np.floating]) -> NDArray[np.float32]:
    return np.angle(np.exp(1j * phase)).astype(np.float32)


def radar_scenes(side: int, seed: int, filtered: bool) -> Iterator[Scene]:
    """Their true phase is left only where the true coherence is above 0.3."""
    for kind in GROUNDS:
        scene, coherence = observe(side, seed, kind, filtered)
        assert scene.truth is not None
        yield replace(scene, truth=np.where(coherence > 0.3, scene.truth, np.nan))


def obstacles(side: int, seed: int) -> Iterator[Scene]:
    rng = np.random.default_rng(seed)
    row, col = np.mgrid[:side, :side]
    ramp = 2.2 * col + 0.9 * row
    noisy_ramp = wrap(ramp + rng.normal(0, 0.15, ramp.shape))
    yield Scene("Steep ramp, 25% holes", noisy_ramp, ramp, rng.random(ramp.shape) > 0.25)

    radar = datasets.insar(side, seed + 1)
    assert radar.truth is not None
    comb = (col % 90 > 11) | np.where(col // 90 % 2, row < 40, row >= side - 40)
    yield replace(radar, name="InSAR, masked into a serpentine", mask=comb)
    relief = ndimage.gaussian_filter(rng.normal(size=ramp.shape), 12)
    yield replace(radar, name="InSAR, 35% lakes", mask=relief > np.quantile(relief, 0.35))
    from_river = np.where(row > side // 6, abs(col - side * (0.45 + 0.15 * np.sin(row / 90))), np.inf)
    noise = wrap(rng.uniform(-np.pi, np.pi, ramp.shape))
    river, name = from_river < 3, "InSAR, unmasked river of noise, 6 wide"
    yield Scene(name, np.where(river, noise, radar.wrapped), np.where(river, np.nan, radar.truth))
    fault = 0.05 * row + 0.15 * np.maximum(col - side // 4, 0) * (row > 0.45 * side)
    yield Scene("Unmasked fault", wrap(fault + rng.normal(0, 0.2, ramp.shape)), fault)


def accuracy(side: int, blocks: Sequence[int], seed: int, filtered: bool, repair: bool) -> None:
    """Radar scenes are bridged. The others are not, and are scored on their largest island."""
    print_header(f"Success at {side}², %", "Whole", *(f"Block {block}" for block in blocks))
    for bridge, scenes in (True, radar_scenes(side, seed, filtered)), (False, obstacles(side, seed)):
        for scene in scenes:
            assert scene.truth is not None
            scored, rates = ~np.isnan(scene.truth), []
            if scene.mask is not None:
                scored &= scene.mask if bridge else largest_island(scene.mask)
            for block in None, *blocks:
                phase = tilephase.unwrap(
                    scene.wrapped,
                    mask=scene.mask,
                    weights=scene.coherence,
                    bridge=bridge,
                    block=block,
                    repair=repair,
                )
                rates.append(100 * success(phase, scene.truth, scored))
            print_row(scene.name, *(f"{rate:.2f}" for rate in rates))


def mirrored(side: int) -> NDArray[np.intp]:
    """The motif's row or column for each of the image's."""
    return np.pad(np.arange(min(side, MOTIF)), (0, max(0, side - MOTIF)), mode="symmetric")


def streamed_success(path: Path, truth: NDArray[np.floating]) -> float:
    """Percent of pixels, in every 16th row and column, that are within π of the truth."""
    phase = np.load(path, mmap_mode="r")
    sampled = mirrored(len(phase))[::16]
    return 100 * success(np.array(phase[::16, ::16]), truth[np.ix_(sampled, sampled)])


def seconds_in_memory(wrapped: NDArray[np.floating], workers: int, repair: bool) -> float:
    times = []
    for _ in range(3):
        start = process_time()
        tilephase.unwrap(wrapped, workers=workers, repair=repair)
        times.append(process_time() - start)
    return float(np.median(times))


def stream(side: int, memory: str, workers: Sequence[int], repair: bool, folder: Path | None) -> None:
    scene = datasets.insar(min(side, MOTIF))
    assert scene.truth is not None
    print_header(
        f"{side}² float32, `--memory {memory}`",
        "Peak resident, MB",
        f"Processor time a pixel, over that of {len(scene.wrapped)}² in memory",
        "Success, %",
    )
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        source, target = Path(scratch, "wrapped.npy"), Path(scratch, "unwrapped.npy")
        np.save(source, scene.wrapped[np.ix_(mirrored(side), mirrored(side))])
        for count in workers:
            command = [sys.executable, "-m", "tilephase", "unwrap", str(source), "-o", str(target), "--quiet"]
            command += ["--memory", memory, "--workers", str(count), *([] if repair else ["--no-repair"])]
            seconds, peak = map(
                float, subprocess.check_output([sys.executable, "-c", MEASURE, *command]).split()
            )
            whole = seconds_in_memory(scene.wrapped, count, repair) / scene.wrapped.size
            figures = f"{peak / 1e6:.0f}", f"{seconds / side**2 / whole:.2f}"
            print_row(f"`--workers {count}`", *figures, f"{streamed_success(target, scene.truth):.2f}")
            target.unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    tables = parser.add_subparsers(required=True)
    first = tables.add_parser("accuracy", help="success by block size")
    first.add_argument("--side", type=int, default=1024)
    first.add_argument("--blocks", type=int, nargs="+", default=[256, 512])
    first.add_argument("--seed", type=int, default=0)
    first.add_argument("--filtered", action="store_true", help="filter the radar scenes")
    second = tables.add_parser("stream", help="memory and time of the command, start-up and files included")
    second.add_argument("--side", type=int, default=8192)
    second.add_argument("--memory", default="1GB")
    second.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    second.add_argument("--folder", type=Path, help="where the files go: 12 bytes a pixel")
    for table, function in (first, accuracy), (second, stream):
        table.add_argument("--no-repair", dest="repair", action="store_false")
        table.set_defaults(function=function)
    options = vars(parser.parse_args())
    options.pop("function")(**options)


if __name__ == "__main__":
    main()
