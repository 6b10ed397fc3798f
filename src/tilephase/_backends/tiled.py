"""The report's route, with masks and congruent output."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..fast import _masked


class Tiled(Protocol):
    def valid_residues(
        self, psi: NDArray[Any], valid: NDArray[np.bool_] | None, known: NDArray[np.int8] | None = None
    ) -> NDArray[np.int8]: ...

    def as_surface(self, phase: NDArray[Any], valid: NDArray[np.bool_] | None) -> NDArray[Any]: ...

    def partition_checked(
        self,
        psi: NDArray[Any],
        geometry: str,
        tile: int,
        criterion: str,
        budget: int | str | None,
        density: float,
        low_charge: bool,
        early_exit: int | None,
    ) -> NDArray[np.int64]: ...

    def unwrap_tiles(
        self,
        psi: NDArray[Any],
        tiles: NDArray[np.int64],
        *,
        valid: NDArray[np.bool_] | None,
        congruent: bool,
        integrate: bool,
        workers: int,
        lap: Callable[[str], None],
    ) -> NDArray[Any]: ...


def tiled(backend: str) -> Tiled:
    if backend == "fast":
        return _masked
    from ..reference import _masked as readable

    return readable
