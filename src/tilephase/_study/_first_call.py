"""The first call of a fresh process against warm calls (Sec. S6). Starting and loading are not timed."""

import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ._drawing import GEOMETRY_COLOURS, doublings, legend_above, panels
from ._outcome import GEOMETRY, SIDE, Column, Outcome, Table
from ._plan import SIDES, Plan
from ._protocol import AS_IN_THE_REPORT, Row, clock, column, encoded, grouped, medians, shuffled
from ._published import published

_SETTINGS = list(product(SIDES, ("grid", "quadtree", "kd-dyadic")))
_COLUMNS = (
    SIDE,
    GEOMETRY,
    Column("first_over_warm", "Median first / warm", ".2f"),
    Column("worst_first_over_warm", "Worst first / warm", ".1f"),
    Column("first_over_grid", "Median first / grid's first", ".2f"),
)


def run(plan: Plan) -> Outcome:
    rng = plan.rng()
    scenes, processes = (plan.exploratory[:1], 1) if plan.quick else (plan.exploratory, 3)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "psi.npy"
        for scene in plan.progress(scenes, "first call"):
            np.save(path, encoded(scene))
            rows += [{"scene": scene.name, **row} for row in _measure(path, processes, rng)]

    summary = [
        {
            "tile": side,
            "geometry": geometry,
            **medians(group, "first_over_warm", "first_over_grid"),
            "worst_first_over_warm": max(column(group, "first_over_warm")),
            **published("first-call", side, geometry),
        }
        for (side, geometry), group in grouped(rows, "tile", "geometry").items()
    ]
    return Outcome("first-call", "First call", rows, [Table("first-call", _COLUMNS, summary)], _draw(rows))


def _measure(path: Path, processes: int, rng: np.random.Generator) -> list[Row]:
    samples: list[list[Row]] = [[] for _ in _SETTINGS]
    for index in shuffled(len(_SETTINGS), processes, rng):
        samples[index].append(_time_in_fresh_process(path, *_SETTINGS[index]))
    times = dict(zip(_SETTINGS, (medians(runs, "first", "warm") for runs in samples), strict=True))
    return [
        {
            "tile": side,
            "geometry": geometry,
            "first_seconds": seconds["first"],
            "warm_seconds": seconds["warm"],
            "first_over_warm": seconds["first"] / seconds["warm"],
            "first_over_grid": seconds["first"] / times[side, "grid"]["first"],
        }
        for (side, geometry), seconds in times.items()
    ]


def _time_in_fresh_process(path: Path, side: int, geometry: str) -> Row:
    # Run by path and not with -m: importing this package would load SciPy before the first call needs it.
    script = Path(__file__).with_name("_fresh_process.py")
    options = json.dumps(AS_IN_THE_REPORT | {"tile": side, "geometry": geometry})
    process = subprocess.run(
        [sys.executable, "-P", script, path, options, clock.__name__], capture_output=True, text=True
    )
    if process.returncode:
        cause = process.stderr.strip().rpartition("\n")[2] or f"status {process.returncode}"
        raise ChildProcessError(f"timing the first call of {geometry} at side {side} failed: {cause}")
    first, *warm = json.loads(process.stdout.splitlines()[-1])
    return {"first": first, "warm": float(np.median(warm))}


def _draw(rows: list[Row]) -> Any:
    figure, axes = panels(1, len(SIDES), height=3.6, sharex=True, sharey=True)
    for (side, geometry), group in grouped(rows, "tile", "geometry").items():
        panel = axes[SIDES.index(side)]
        warm, first = (1e3 * np.array(column(group, key)) for key in ("warm_seconds", "first_seconds"))
        panel.plot(warm, first, "o", color=GEOMETRY_COLOURS[geometry], alpha=0.7, label=geometry)
        panel.set(title=f"side {side}", xlabel="warm call (ms)")
    span = [1e3 * extreme(column(rows, "warm_seconds")) for extreme in (min, max)]
    for panel in axes:
        panel.plot(span, span, color="grey", linestyle="--", linewidth=0.8, label="equal")
    doublings(axes[0], "xy")
    axes[0].set_ylabel("first call (ms)")
    legend_above(figure, axes[0])
    return figure
