"""Votes on the rise between parts. Each voxel of a surface casts one, so they are merged early."""

from collections.abc import Iterable

import numpy as np

from .voxels import Array


def tallied(ballots: Iterable[tuple[Array, Array, Array, Array]]) -> list[Array]:
    """The columns that `level` takes, from batches of them, of which there is at least one."""
    return [np.concatenate(column) for column in zip(*map(_distinct, ballots), strict=True)]


def _distinct(ballot: tuple[Array, Array, Array, Array]) -> list[Array]:
    a, b, rises, weights = _merged(*ballot)  # neighbours mostly agree, which leaves little to sort
    a, b, rises = np.minimum(a, b), np.maximum(a, b), np.where(a < b, rises, -rises)
    order = np.lexsort((rises, b, a))
    return _merged(a[order], b[order], rises[order], weights[order])


def _merged(a: Array, b: Array, rises: Array, weights: Array) -> list[Array]:
    """One vote for each stretch of like ones."""
    is_new = np.ones(len(a), np.bool_)
    is_new[1:] = (a[1:] != a[:-1]) | (b[1:] != b[:-1]) | (rises[1:] != rises[:-1])
    new = np.flatnonzero(is_new)
    return [a[new], b[new], rises[new], np.add.reduceat(weights, new, dtype=np.int64)]
