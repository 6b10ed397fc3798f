"""The arguments that snaphu-py refuses, with the same kinds of exception."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._definitions.options import check_choice

_FLOATS = "f", "floating-point numbers"
_KINDS = {
    "igram": ("c", "complex numbers"),
    "corr": _FLOATS,
    "unw": _FLOATS,
    "mag": _FLOATS,
    "conncomp": ("iu", "integers"),
    "mask": ("biu", "booleans or 8-bit integers"),
}


def check_datasets(**datasets: Any) -> None:
    """The first sets the shape. Those that are None were left out."""
    first, shape = next((name, tuple(dataset.shape)) for name, dataset in datasets.items())
    if len(shape) != 2 or 0 in shape:
        raise ValueError(f"{first} must be 2-D and not empty, but its shape is {shape}")
    given = {name: dataset for name, dataset in datasets.items() if dataset is not None}
    for name, dataset in given.items():
        if tuple(dataset.shape) != shape:
            raise ValueError(f"shape mismatch: {name} has shape {dataset.shape}, but {first} has {shape}")
    for name, dataset in given.items():
        dtype, (kinds, wanted) = np.dtype(dataset.dtype), _KINDS[name]
        if dtype.kind not in kinds or (name == "mask" and dtype.itemsize != 1):
            raise TypeError(f"{name} must hold {wanted}, not {dtype}")


def check_statistics(nlooks: float, cost: str, min_conncomp_frac: float) -> None:
    if not nlooks >= 1:
        raise ValueError(f"nlooks must be at least 1, not {nlooks}")
    if cost == "topo":
        raise NotImplementedError("snaphu-py has no cost 'topo'; pass 'smooth' or 'defo'")
    check_choice("cost", cost, ("defo", "smooth"))
    if not 0 <= min_conncomp_frac <= 1:
        raise ValueError(f"min_conncomp_frac must be from 0 to 1, not {min_conncomp_frac}")


def checked_pair(name: str, values: Iterable[int], least: int) -> tuple[int, ...]:
    pair = tuple(values)
    if len(pair) != 2 or min(pair) < least:
        raise ValueError(f"{name} must be a pair of integers of at least {least}, not {pair}")
    return pair
