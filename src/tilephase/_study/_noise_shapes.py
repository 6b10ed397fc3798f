"""Quadtree against kd-trees on compact and band-shaped noise: the report's second proposal (Sec. 5).

Image size, noise level and the number of residues are the same for every shape.
"""

import bisect
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import datasets, fast
from .._definitions.options import GEOMETRIES
from ..datasets import Scene
from ._drawing import bars, doublings, legend_above, panels
from ._outcome import GEOMETRY, RMSE, SUCCESS, TILES, Column, Outcome, Table
from ._plan import Plan
from ._protocol import Row, Setting, against, encoded, grouped, means, measure, medians

SHAPES = ("compact", "band", "diagonal band")
RESIDUES_PER_PIXEL = 0.002
_NOISE = 0.9  # radians

_RATIO = Column("time_ratio", "Median time / quadtree", ".2f")
_COLUMNS = (
    Column("noise", "Noise"),
    GEOMETRY,
    Column("residues", "Residues", ".0f"),
    TILES,
    _RATIO,
    SUCCESS,
    RMSE,
)


def run(plan: Plan) -> Outcome:
    rng = plan.rng()
    side, draws = (256, 2) if plan.quick else (512, 10)
    settings = [Setting(geometry) for geometry in GEOMETRIES]
    seeds = [int(seed) for seed in rng.integers(2**31, size=draws)]
    rows = []
    for seed in plan.progress(seeds, "noise shapes"):
        for shape in SHAPES:
            scene = noisy_scene(shape, side, seed)
            labels = {"noise": shape, "residues": np.count_nonzero(fast.residues(encoded(scene)))}
            measured = measure(scene, settings, plan.repeats, rng)
            rows += [labels | against(row, measured[GEOMETRIES.index("quadtree")]) for row in measured]

    summary = [
        {"noise": shape, "geometry": geometry}
        | medians(group, "residues", "tiles", "time_ratio")
        | means(group, "success", "rmse")
        for (shape, geometry), group in grouped(rows, "noise", "geometry").items()
    ]
    figure = _draw(summary, [noisy_scene(shape, side, seeds[0]) for shape in SHAPES])
    tables = [Table("noise-shapes", _COLUMNS, summary)]
    return Outcome("noise-shapes", "Compact and band-shaped noise", rows, tables, figure)


def noisy_scene(shape: str, side: int, seed: int) -> Scene:
    """A smooth surface whose noisy region has grown, pixel by pixel, until it holds enough residues."""
    clean, noisy = (datasets.surface(side, seed, noise=noise) for noise in (0.0, _NOISE))
    rank = _growth_order(shape, side, seed)

    def grown(pixels: int) -> Scene:
        return Scene(f"{shape} {seed}", np.where(rank < pixels, noisy.wrapped, clean.wrapped), clean.truth)

    def residue_count(pixels: int) -> int:
        return int(np.count_nonzero(fast.residues(encoded(grown(pixels)))))

    target = math.ceil(RESIDUES_PER_PIXEL * side**2)
    return grown(bisect.bisect_left(range(side**2), target, key=residue_count))


def _growth_order(shape: str, side: int, seed: int) -> NDArray[np.intp]:
    """Each pixel's rank by distance from a point or a line. The centre is random, to favour no cut."""
    centre = np.random.default_rng(seed).uniform(0.3, 0.7, (2, 1, 1)) * side
    y, x = np.indices((side, side)) - centre
    distance = {"compact": np.hypot(y, x), "band": np.abs(y), "diagonal band": np.abs(y - x)}[shape]
    return np.argsort(np.argsort(distance, axis=None, kind="stable")).reshape(side, side)


def _draw(summary: list[Row], examples: list[Scene]) -> Any:
    from .. import plot

    figure, (pictures, charts) = panels(2, 3, height=6.0, height_ratios=(4, 3))
    for panel, shape, scene in zip(pictures, SHAPES, examples, strict=True):
        plot.wrapped(scene.wrapped, panel, colorbar=False)
        plot.tiles(Setting("kd-midpoint").tiles(encoded(scene)), panel, color="white")
        panel.set_title(f"{shape}: kd-midpoint tiles")
    trees = grouped((row for row in summary if row["geometry"] != "grid"), "geometry").items()
    for panel, (key, heading, _), base in zip(charts, (TILES, _RATIO, RMSE), (0, 1, 0), strict=True):
        bars(panel, SHAPES, {geometry: [row[key] for row in rows] for (geometry,), rows in trees}, base)
        panel.set_xlabel(heading)
        panel.tick_params(labelleft=panel is charts[0])
    doublings(charts[1], "x")
    legend_above(figure, charts[0])
    return figure
