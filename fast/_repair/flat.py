"""Images as the kernels of repair take them: flat, and empty where there is none."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.inputs import radians

NO_FLOATS, _NO_FLAGS = np.empty(0, np.float32), np.empty(0, np.uint8)


def flat_phase(psi: NDArray[Any]) -> NDArray[np.float32]:
    return np.asarray(radians(psi), np.float32).ravel()


def flat_floats(values: NDArray[Any] | None) -> NDArray[np.float32]:
    return NO_FLOATS if values is None else np.asarray(values, np.float32).ravel()


def flat_flags(flags: NDArray[np.bool_] | None) -> NDArray[np.uint8]:
    return _NO_FLAGS if flags is None else flags.ravel().view(np.uint8)
