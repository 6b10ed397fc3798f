"""Write the codelets that long transforms are made of, and the tables that say in which order to run them.

A codelet applies one step to several strips. A strip holds one row of eight lanes for each sample:
``buffer[start + strip * pitch + row * 8 + lane]``.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray
from schedule import Step, transform
from source import LANES, factors, for_each_lane, literal, statements, suite

SIDES = (64, 128, 256, 512, 1024)
ARGUMENTS = "buffer, start, strips, pitch, rows, factors"


@dataclass(frozen=True)
class Codelet:
    """The code shared by `steps`. Factors are looked up in a table only if they differ."""

    number: int
    steps: list[Step]

    def factors_vary(self) -> bool:
        return len({tuple(map(literal, factors(step))) for step in self.steps}) > 1

    def source(self) -> list[str]:
        step = self.steps[0]
        offsets = [f"row{i}" for i in range(len(step.rows))]
        constants = [literal(factor) for factor in factors(step)]
        lookups = [f"{name} = rows[{i}] * {LANES}" for i, name in enumerate(offsets)]
        if self.factors_vary():
            constants = [f"factor{i}" for i in range(len(constants))]
            lookups += [f"{name} = factors[{i}]" for i, name in enumerate(constants)]
        entries = [f"buffer[at + {offset} + lane]" for offset in offsets]
        body = statements(step, entries, entries, constants)
        # abs() shows that no index is negative; the test for that would keep the loop from vectorizing.
        loop = suite("for strip in range(strips):", ["at = abs(start + strip * pitch)", *for_each_lane(body)])
        return suite(f"def codelet_{self.number}({ARGUMENTS}):", lookups + loop)


@cache
def codelets() -> list[Codelet]:
    """One for each set of steps that differ in nothing but their rows and factors."""
    alike = defaultdict(list)
    for dct in map(transform, SIDES):
        for step in dct.forward + dct.inverse:
            entries = [f"row{i}" for i in range(len(step.rows))]
            alike[tuple(statements(step, entries, entries, repeat("factor")))].append(step)
    return [Codelet(number, steps) for number, steps in enumerate(alike.values())]


def module() -> list[str]:
    """The codelets, and ``run_codelet(number, ...)``, which calls one."""
    lines = ["import numpy as np"]
    cases: list[str] = []
    for codelet in codelets():
        lines += codelet.source()
        keyword = "elif" if cases else "if"
        cases += suite(f"{keyword} number == {codelet.number}:", [f"codelet_{codelet.number}({ARGUMENTS})"])
    return lines + suite(f"def run_codelet(number, {ARGUMENTS}):", cases)


def program(steps: list[Step]) -> tuple[NDArray[np.uint16], NDArray[np.uint16], NDArray[np.float32]]:
    """The arguments of `run_codelet` for each step: the codelet's number, its rows and its factors."""
    number_of = {step: codelet.number for codelet in codelets() for step in codelet.steps}
    tabled = {codelet.number for codelet in codelets() if codelet.factors_vary()}
    return (
        np.array([number_of[step] for step in steps], np.uint16),
        padded([step.rows for step in steps]).astype(np.uint16),
        padded([factors(step) if number_of[step] in tabled else [] for step in steps]).astype(np.float32),
    )


def padded(lines: Sequence[Sequence[float]]) -> NDArray[np.float64]:
    width = max(map(len, lines))
    return np.array([[*line] + [0] * (width - len(line)) for line in lines], np.float64)
