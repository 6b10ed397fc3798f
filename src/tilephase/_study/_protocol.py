"""How the report measures (Sec. 3.1): a warm-up, shuffled repeats, medians, then ratios scene by scene."""

import math
import sys
import time
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import Variant, fast, reference, unwrap
from .._definitions.units import PHASE_STEP, STEPS_PER_CYCLE
from ..datasets import Scene

Row = dict[str, Any]

# The thread's own processor time leaves out what other programs take. Windows counts it only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time

# What makes the front door the report's pipeline.
AS_IN_THE_REPORT: dict[str, Any] = {"repair": False, "congruent": False, "workers": 1}


class Setting(NamedTuple):
    """Options of `unwrap`, under their own names."""

    geometry: str = "grid"
    tile: int = 8
    criterion: str = "residues"
    budget: int | str | None = None
    variant: Variant = Variant()

    @property
    def options(self) -> dict[str, Any]:
        return AS_IN_THE_REPORT | self._asdict()

    @property
    def columns(self) -> Row:
        budget = self.budget or "none"
        return {"geometry": self.geometry, "tile": self.tile, "criterion": self.criterion, "budget": budget}

    def tiles(self, psi: NDArray[Any]) -> NDArray[Any]:
        stopping = {name: getattr(self.variant, name) for name in ("density", "low_charge", "early_exit")}
        return fast.partition(psi, self.geometry, self.tile, self.criterion, self.budget, **stopping)


def observed(scene: Scene) -> NDArray[np.float32]:
    """The solver gets every pixel and no mask, as in the report. Missing pixels are zero."""
    return np.nan_to_num(scene.wrapped, posinf=0.0, neginf=0.0)


def encoded(scene: Scene) -> NDArray[np.uint8]:
    """The input of the timings: 256 levels a cycle, padded to a square. It is made outside the timer."""
    levels = np.rint(observed(scene) / np.float64(PHASE_STEP)) % STEPS_PER_CYCLE
    return np.pad(levels.astype(np.uint8), [(0, max(levels.shape) - side) for side in levels.shape])


def accuracy(phase: NDArray[Any], scene: Scene) -> Row:
    """Percent success and RMSE, on the scene's own pixels inside its mask; NaN where it has no truth."""
    if scene.truth is not None:
        scored = np.isfinite(scene.wrapped) & np.isfinite(scene.truth)
        if scene.mask is not None:
            scored &= scene.mask
        if scored.any():
            phase = phase[: scored.shape[0], : scored.shape[1]]
            return {
                "success": 100 * reference.success(phase, scene.truth, scored),
                "rmse": reference.rmse(phase, scene.truth, scored),
            }
    return {"success": math.nan, "rmse": math.nan}


def shuffled(count: int, repeats: int, rng: np.random.Generator) -> list[int]:
    """Every index once a round, in a new order each round, so that drift favours none."""
    return [int(index) for _ in range(repeats) for index in rng.permutation(count)]


def median_seconds(calls: Sequence[Callable[[], Any]], repeats: int, rng: np.random.Generator) -> list[float]:
    """Time calls that have been warmed up. Freeing the result is inside the timer."""
    samples: list[list[float]] = [[] for _ in calls]
    for index in shuffled(len(calls), repeats, rng):
        start = clock()
        calls[index]()
        samples[index].append(clock() - start)
    return [median(seconds) for seconds in samples]


def measure(scene: Scene, settings: Sequence[Setting], repeats: int, rng: np.random.Generator) -> list[Row]:
    """One row for each setting: tiles, accuracy, a checksum of the output, and the complete call's time."""
    psi = encoded(scene)
    calls = [partial(unwrap, psi, **setting.options) for setting in settings]
    rows = []
    for setting, call in zip(settings, calls, strict=True):
        phase = call()  # also the warm-up
        row = {"scene": scene.name, **setting.columns, "tiles": len(setting.tiles(psi))}
        rows.append(row | accuracy(phase, scene) | {"checksum": zlib.crc32(phase)})
    for row, seconds in zip(rows, median_seconds(calls, repeats, rng), strict=True):
        row["seconds"] = seconds
    return rows


def against(row: Row, control: Row) -> Row:
    """`row`, with its paired changes from a control on the same scene."""
    changes = {f"{name}_change": row[name] - control[name] for name in ("success", "rmse")}
    if "seconds" in row:
        changes |= {"control_seconds": control["seconds"], "time_ratio": row["seconds"] / control["seconds"]}
    return row | changes


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by their values under `keys`, in order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return dict(groups)


def column(rows: Iterable[Row], key: str) -> list[float]:
    """The known values: a scene without truth has no accuracy."""
    return [row[key] for row in rows if not math.isnan(row[key])]


def mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else math.nan


def median(values: Sequence[float]) -> float:
    return float(np.median(values)) if values else math.nan


def means(rows: Sequence[Row], *keys: str) -> Row:
    return {key: mean(column(rows, key)) for key in keys}


def medians(rows: Sequence[Row], *keys: str) -> Row:
    return {key: median(column(rows, key)) for key in keys}
