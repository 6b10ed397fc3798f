"""Time and accuracy of each geometry against the grid, and where the time goes (Sec. 3.3 and 3.4)."""

from typing import Any

import numpy as np

from .. import analyze
from .._definitions.options import GEOMETRIES
from ..datasets import Scene
from ._drawing import COLOURS, GEOMETRY_COLOURS, doublings, legend_above, panels
from ._outcome import CHANGES, GEOMETRY, SIDE, SUCCESS, TILES, Column, Outcome, Table
from ._plan import SIDES, Plan
from ._protocol import (
    Row,
    Setting,
    against,
    column,
    encoded,
    grouped,
    means,
    measure,
    median,
    medians,
    shuffled,
)
from ._published import published

STAGES = ("partition", "solve", "seams", "join", "assemble")
_STAGE_REPEATS = 3

_COLUMNS = (
    SIDE,
    GEOMETRY,
    TILES,
    Column("time_ratio", "Median time / grid", ".2f"),
    Column("summed_time_ratio", "Summed time / grid", ".2f"),
    Column("faster_scenes", "Scenes faster", "d"),
    SUCCESS,
    *CHANGES,
)
_STAGE_COLUMNS = (SIDE, GEOMETRY, *(Column(name, f"{name} (%)", ".0f") for name in (*STAGES, "other")))


def run(plan: Plan) -> Outcome:
    rng = plan.rng()
    rows = []
    for scene in plan.progress(plan.scenes, "geometries"):
        for side in SIDES:
            settings = [Setting(geometry, side) for geometry in GEOMETRIES]
            measured = measure(scene, settings, plan.repeats, rng)
            grid = measured[GEOMETRIES.index("grid")]
            stages = _stage_seconds(scene, settings, rng)
            rows += [against(row, grid) | seconds for row, seconds in zip(measured, stages, strict=True)]

    groups = grouped(rows, "tile", "geometry").items()
    summary = [_summary(side, geometry, group) for (side, geometry), group in groups]
    shares = [{"tile": side, "geometry": geometry, **_shares(group)} for (side, geometry), group in groups]
    tables = [Table("geometries", _COLUMNS, summary), Table("stages", _STAGE_COLUMNS, shares)]
    return Outcome("geometries", "Geometries against the grid", rows, tables, _draw(summary, shares))


def _stage_seconds(scene: Scene, settings: list[Setting], rng: np.random.Generator) -> list[Row]:
    """Stages are timed in calls of their own, because `analyze` does more than the call under test."""
    psi = encoded(scene)
    samples: list[list[Row]] = [[] for _ in settings]
    for index in shuffled(len(settings), _STAGE_REPEATS, rng):
        samples[index].append(analyze(psi, **settings[index].options).timings)
    return [
        {f"{name}_seconds": median(column(runs, name)) for name in (*STAGES, "total")} for runs in samples
    ]


def _summary(side: int, geometry: str, rows: list[Row]) -> Row:
    ratios = column(rows, "time_ratio")
    return {
        "tile": side,
        "geometry": geometry,
        **medians(rows, "tiles", "time_ratio"),
        "time_ratio_p10": float(np.percentile(ratios, 10)),
        "time_ratio_p90": float(np.percentile(ratios, 90)),
        "summed_time_ratio": sum(column(rows, "seconds")) / sum(column(rows, "control_seconds")),
        "faster_scenes": sum(ratio < 1 for ratio in ratios),
        **means(rows, "success", "rmse", "success_change", "rmse_change"),
        **published("geometries", side, geometry),
    }


def _shares(rows: list[Row]) -> Row:
    total = sum(column(rows, "total_seconds"))
    shares = {name: 100 * sum(column(rows, f"{name}_seconds")) / total for name in STAGES}
    return shares | {"other": 100 - sum(shares.values())}


def _draw(summary: list[Row], shares: list[Row]) -> Any:
    figure, (times, stages) = panels(1, 2, sharey=True)
    for y, row in enumerate(summary):
        colour = GEOMETRY_COLOURS[row["geometry"]]
        times.plot([row["time_ratio_p10"], row["time_ratio_p90"]], [y, y], color=colour)
        times.plot(row["time_ratio"], y, "o", color=colour)
        times.plot(row.get("report_time_ratio", np.nan), y, "x", color="black")
    times.axvline(1, color="black", linestyle="--", linewidth=0.8)
    doublings(times, "x")
    times.set_xlabel("time / grid: median and 10–90% of scenes (× the report)")
    times.set_yticks(range(len(summary)), [f"{row['geometry']}, side {row['tile']}" for row in summary])
    times.invert_yaxis()

    left = np.zeros(len(shares))
    for name, colour in zip((*STAGES, "other"), COLOURS, strict=True):
        stages.barh(range(len(shares)), column(shares, name), left=left, label=name, color=colour)
        left += column(shares, name)
    stages.set(xlabel="share of the summed time (%)", xlim=(0, 100))
    legend_above(figure, stages)
    return figure
