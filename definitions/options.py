"""The options of `partition`: which there are, and which go together."""

import math
import numbers
from collections.abc import Sequence

import numpy as np

GEOMETRIES = ("grid", "quadtree", "kd-midpoint", "kd-dyadic", "kd-balanced")
CRITERIA = (
    "residues",
    "net-charge",
    "cut-length",
    "fringe-density",
    "gradient-variance",
    "laplacian",
    "near-pi",
    "phase-jump",
    "uniform",
)


def check_options(
    geometry: str,
    tile: int,
    criterion: str,
    budget: int | str | None,
    density: float,
    low_charge: bool,
    early_exit: int | None,
) -> None:
    """Raise ValueError or TypeError unless each option is valid and they make sense together."""
    check_choice("geometry", geometry, GEOMETRIES)
    check_choice("criterion", criterion, CRITERIA)
    whole_number("tile", tile, 1)
    if isinstance(budget, str):
        check_choice("a named budget", budget, ("full", "half"))
    elif budget is not None:
        whole_number("budget", budget, 1)
    if isinstance(density, bool) or not isinstance(density, numbers.Real):
        raise TypeError(f"density must be a number, not {density!r}")
    if not 0 <= density < math.inf:
        raise ValueError(f"density must be finite and not negative, not {density}")
    check_flag("low_charge", low_charge)
    if early_exit is not None:
        whole_number("early_exit", early_exit, 1)

    for name, used in ("density", density), ("low_charge", low_charge), ("early_exit", early_exit):
        if used and geometry == "grid":
            raise ValueError(f"{name} decides which tiles to split, and the grid splits none; choose a tree")
        if used and criterion != "residues":
            raise ValueError(f"{name} is a rule about residues, so it cannot go with criterion {criterion!r}")
    if early_exit and (budget is not None or density or low_charge or geometry == "kd-balanced"):
        raise ValueError(
            "early_exit does not count residues, so it cannot go with budget, density, low_charge "
            "or geometry 'kd-balanced'"
        )


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")


def whole_number(name: str, value: object, least: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if least is not None and value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def leaf_budget(budget: int | str, shape: tuple[int, ...], tile: int) -> int:
    """The report's B. "full" is the number of whole grid tiles, and "half" is half that (Sec. S2.2)."""
    if not isinstance(budget, str):
        return min(int(budget), math.prod(shape))
    full = (shape[0] // tile) * (shape[1] // tile)
    return max(1, full if budget == "full" else full // 2)
