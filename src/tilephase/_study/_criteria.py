"""Tiles and accuracy of the nine criteria, on unencoded, unpadded input (Sec. 4.2). Nothing is timed."""

from itertools import product
from typing import Any

from .. import unwrap
from .._definitions.options import CRITERIA
from ..datasets import Scene
from ._drawing import bars, legend_above, panels
from ._outcome import CHANGES, RMSE, SIDE, SUCCESS, TILES, Column, Outcome, Table
from ._plan import SIDES, Plan
from ._protocol import Row, Setting, accuracy, against, grouped, means, medians, observed
from ._published import published

_BUDGETS = ("full", "half")
_BUDGET = Column("budget", "Budget")
_COLUMNS = (SIDE, _BUDGET, Column("criterion", "Criterion"), TILES, *CHANGES)


def run(plan: Plan) -> Outcome:
    rows = []
    for scene in plan.progress(plan.exploratory if plan.quick else plan.scenes, "criteria"):
        for side, budget in product(SIDES, _BUDGETS):
            scored = [_score(scene, Setting("quadtree", side, criterion, budget)) for criterion in CRITERIA]
            rows += [against(row, scored[CRITERIA.index("residues")]) for row in scored]

    summary, controls = [], []
    for (side, budget, criterion), group in grouped(rows, "tile", "budget", "criterion").items():
        row = {"tile": side, "budget": budget, "criterion": criterion, **medians(group, "tiles")}
        changes = means(group, "success_change", "rmse_change")
        summary.append(row | changes | published("criteria", side, budget, criterion))
        if criterion == "residues":
            controls.append(
                row | means(group, "success", "rmse") | published("criteria-control", side, budget)
            )
    tables = [
        Table("criteria-control", (SIDE, _BUDGET, SUCCESS, RMSE), controls),
        Table("criteria", _COLUMNS, summary),
    ]
    return Outcome("criteria", "Criteria against the residue count", rows, tables, _draw(summary))


def _score(scene: Scene, setting: Setting) -> Row:
    psi = observed(scene)
    row = {"scene": scene.name, **setting.columns, "tiles": len(setting.tiles(psi))}
    return row | accuracy(unwrap(psi, **setting.options), scene)


def _draw(summary: list[Row]) -> Any:
    figure, axes = panels(1, 3, height=4.5, sharey=True)
    groups = grouped(summary, "tile", "budget").items()
    for panel, (key, heading, _) in zip(axes, (TILES, *CHANGES), strict=True):
        series = {
            f"side {side}, {budget} budget": [row[key] for row in rows] for (side, budget), rows in groups
        }
        bars(panel, CRITERIA, series)
        panel.set_xlabel(heading)
    legend_above(figure, axes[0])
    return figure
