"""What an experiment returns, and how it is written: CSV, Markdown and a picture."""

import csv
import math
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ._protocol import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Column(NamedTuple):
    key: str
    heading: str
    format: str = ""  # empty for text


class Table(NamedTuple):
    """A summary. Where a row has ``report_<key>``, Markdown shows it in brackets after our figure."""

    name: str
    columns: Sequence[Column]
    rows: list[Row]


class Outcome(NamedTuple):
    name: str
    title: str
    measurements: list[Row]
    tables: list[Table]
    figure: "Figure"


SIDE = Column("tile", "Side", "d")
GEOMETRY = Column("geometry", "Partition")
TILES = Column("tiles", "Tiles", ".0f")
SUCCESS = Column("success", "Success (%)", ".2f")
RMSE = Column("rmse", "RMSE (rad)", ".3f")
CHANGES = (
    Column("success_change", "Δ success (points)", "+z.2f"),
    Column("rmse_change", "Δ RMSE (rad)", "+z.3f"),
)


def save(outcome: Outcome, folder: Path) -> str:
    """Write an experiment's files, and return its section of the summary."""
    write_csv(folder / f"{outcome.name}-measurements.csv", outcome.measurements)
    outcome.figure.savefig(folder / f"{outcome.name}.png", dpi=100)
    parts = [f"## {outcome.title}\n"]
    for table in outcome.tables:
        write_csv(folder / f"{table.name}.csv", table.rows)
        parts.append(f"<!-- {table.name} -->\n\n{markdown(table)}")
    return "\n".join([*parts, f"![{outcome.title}]({outcome.name}.png)\n"])


def save_summary(description: str, sections: list[str], folder: Path) -> Path:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("tilephase", "numpy", "scipy", "pyfftw"))
    heading = (
        f"# tilephase study\n\n{description}; {platform.system()} on {platform.machine()}; {libraries}.\n\n"
        "Figures in brackets are the report's, measured on its own data and machine.\n\n"
        "Not repeated: the quadtree before its optimizations, Apple Accelerate and Ooura's transforms, "
        "and the report's own images.\n\n"
        "Only tiles of 8 × 8 and 16 × 16 have a fused kernel, which favours the grid over the trees.\n"
    )
    path = folder / "summary.md"
    path.write_text("\n".join([heading, *sections]), encoding="utf-8")
    return path


def write_csv(path: Path, rows: list[Row]) -> None:
    """An unknown figure is an empty field."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows({key: value for key, value in row.items() if _is_known(value)} for row in rows)


def markdown(table: Table) -> str:
    lines = [
        [column.heading for column in table.columns],
        ["---:" if column.format else "---" for column in table.columns],
        *([_entry(row, column) for column in table.columns] for row in table.rows),
    ]
    return "".join(f"| {' | '.join(entries)} |\n" for entries in lines)


def _entry(row: Row, column: Column) -> str:
    ours, theirs = row.get(column.key), row.get(f"report_{column.key}")
    text = format(ours, column.format) if _is_known(ours) else "–"
    return f"{text} [{theirs:{column.format}}]" if _is_known(theirs) else text


def _is_known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))
