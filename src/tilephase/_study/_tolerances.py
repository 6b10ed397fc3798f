"""The fastest setting at each tolerated error: the first experiment that the report proposes (Sec. 5)."""

import math
from itertools import product, starmap
from operator import itemgetter
from statistics import geometric_mean
from typing import Any

from .._definitions.options import CRITERIA
from ._drawing import GEOMETRY_COLOURS, doublings, legend_above, panels
from ._outcome import GEOMETRY, SIDE, Column, Outcome, Table
from ._plan import Plan
from ._protocol import Row, Setting, column, grouped, means, measure, median

_GRID_SIDES = (4, 8, 16, 32, 64, 128, 256)
_TREE_SIDES = (8, 32)
_BUDGETS = (None, "half", 16)
_REPEATS = 3
_KEYS = ("geometry", "tile", "criterion", "budget")

# Each measure of error, its label, and the tolerances that are tried on every scene.
_MEASURES = {
    "wrong": ("wrong pixels (%)", (0.1, 1.0, 5.0, 20.0, 50.0)),
    "rmse": ("RMSE (rad)", (0.5, 1.0, 2.0, 4.0)),
}

_TOLERANCE = (Column("measure", "Error"), Column("tolerance", "At most", ".3g"))
_FRONTIER_COLUMNS = (
    *_TOLERANCE,
    GEOMETRY,
    SIDE,
    Column("criterion", "Criterion"),
    Column("budget", "Budget"),
    Column("time_ratio", "Time / grid of side 8", ".2f"),
)
_SCENE_COLUMNS = (
    *_TOLERANCE,
    Column("scenes", "Scenes that meet it", "d"),
    Column("grid", "Grid fastest", "d"),
    Column("adaptive", "Adaptive fastest", "d"),
    Column("only_adaptive", "Only adaptive meets it", "d"),
    Column("time_ratio", "Median best adaptive / best grid", ".2f"),
)


def run(plan: Plan) -> Outcome:
    rng = plan.rng()
    rows = [
        row | {"wrong": 100 - row["success"]}
        for scene in plan.progress(plan.exploratory, "tolerances")
        for settings in _sessions(plan.quick)
        for row in measure(scene, settings, _REPEATS, rng)
    ]
    totals = _totals(rows)
    frontiers = {key: frontier(totals, key) for key in _MEASURES}
    fastest = [
        {"measure": _MEASURES[key][0], "tolerance": row[key], **row}
        for key in _MEASURES
        for row in frontiers[key]
    ]
    by_scene = [winners(rows, key, limit) for key, (_, limits) in _MEASURES.items() for limit in limits]
    tables = [
        Table("tolerances", _FRONTIER_COLUMNS, fastest),
        Table("tolerances-by-scene", _SCENE_COLUMNS, by_scene),
    ]
    return Outcome("tolerances", "Fastest setting at each error", rows, tables, _draw(totals, frontiers))


def _sessions(quick: bool) -> list[list[Setting]]:
    """Balanced cuts are timed apart: their many tile shapes would evict the other settings' FFTW plans."""
    criteria = ("residues", "fringe-density", "uniform") if quick else CRITERIA
    grids = [Setting("grid", side) for side in _GRID_SIDES]
    trees = product(("quadtree", "kd-midpoint", "kd-dyadic"), _TREE_SIDES, criteria, _BUDGETS)
    balanced = product(["kd-balanced"], _TREE_SIDES, ["residues"], _BUDGETS)
    return [[*grids, *starmap(Setting, trees)], *([Setting(*options)] for options in balanced)]


def _totals(rows: list[Row]) -> list[Row]:
    """For each setting, the mean errors, and the geometric mean over scenes of its time over the grid's."""
    control = {row["scene"]: row["seconds"] for row in grouped(rows, "geometry", "tile")["grid", 8]}
    totals = []
    for setting, group in grouped(rows, *_KEYS).items():
        ratio = geometric_mean(row["seconds"] / control[row["scene"]] for row in group)
        total = dict(zip(_KEYS, setting, strict=True)) | means(group, *_MEASURES) | {"time_ratio": ratio}
        totals.append(total | {"criterion": None, "budget": None} if total["geometry"] == "grid" else total)
    return totals


def frontier(totals: list[Row], key: str) -> list[Row]:
    """From the least error up, each setting that is faster than all that are more accurate."""
    rows: list[Row] = []
    for row in sorted((row for row in totals if not math.isnan(row[key])), key=itemgetter(key, "time_ratio")):
        if not rows or row["time_ratio"] < rows[-1]["time_ratio"]:
            rows.append(row)
    return rows


def winners(rows: list[Row], key: str, limit: float) -> Row:
    """Which kind of partition meets the tolerance soonest, when each scene may choose its own setting."""
    ratios = []
    for group in grouped((row for row in rows if row[key] <= limit), "scene").values():
        grid = min((row["seconds"] for row in group if row["geometry"] == "grid"), default=math.inf)
        adaptive = min((row["seconds"] for row in group if row["geometry"] != "grid"), default=math.inf)
        ratios.append(adaptive / grid)
    return {
        "measure": _MEASURES[key][0],
        "tolerance": limit,
        "scenes": len(ratios),
        "grid": sum(ratio >= 1 for ratio in ratios),
        "adaptive": sum(0 < ratio < 1 for ratio in ratios),
        "only_adaptive": ratios.count(0),
        "time_ratio": median([ratio for ratio in ratios if 0 < ratio < math.inf]),
    }


def _draw(totals: list[Row], frontiers: dict[str, list[Row]]) -> Any:
    figure, axes = panels(1, 2, sharey=True)
    for panel, (key, rows) in zip(axes, frontiers.items(), strict=True):
        for (geometry,), group in grouped(totals, "geometry").items():
            errors, ratios = [row[key] for row in group], column(group, "time_ratio")
            panel.plot(errors, ratios, "o", markersize=4, color=GEOMETRY_COLOURS[geometry], label=geometry)
        panel.step(column(rows, key), column(rows, "time_ratio"), where="post", color="grey", label="fastest")
        panel.set_xlabel(f"mean {_MEASURES[key][0]}")
    if any(frontiers.values()):
        doublings(axes[0], "y")
    else:
        figure.suptitle("No case has a truth to measure errors against", y=0.5)
    axes[0].set_ylabel("time / grid of side 8")
    legend_above(figure, axes[0])
    return figure
