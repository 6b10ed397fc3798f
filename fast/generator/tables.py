"""Write the module of tables that fast/_tiled/dct.py reads.

``PROGRAMS[side]`` is (forward, inverse), for long sides. ``FREQUENCIES[side]`` and ``WEIGHTS[side]``
are the fields of `schedule.Transform`.
"""

import long_codelets
import numpy as np
import short_codelets
from numpy.typing import ArrayLike
from schedule import Step, transform


def array_source(values: ArrayLike) -> str:
    """An expression for an array. Bytes load far faster than a list of numbers."""
    array = np.asarray(values)
    stored = f"np.frombuffer({array.tobytes()!r}, {array.dtype.str!r})"
    return f"{stored}.reshape({array.shape}).astype(np.{array.dtype.name})"


def program_source(steps: list[Step]) -> str:
    numbers, rows, factors = long_codelets.program(steps)
    return f"({array_source(numbers)}, {array_source(rows)}, {array_source(factors)})"


def module() -> list[str]:
    lines = ["import numpy as np", "PROGRAMS, FREQUENCIES, WEIGHTS = {}, {}, {}"]
    for side in short_codelets.SIDES + long_codelets.SIDES:
        lines.append(f"FREQUENCIES[{side}] = {array_source(transform(side).frequencies)}")
        lines.append(f"WEIGHTS[{side}] = {array_source(transform(side).weights)}")
    for side in long_codelets.SIDES:
        dct = transform(side)
        lines.append(f"PROGRAMS[{side}] = {program_source(dct.forward)}, {program_source(dct.inverse)}")
    return lines
