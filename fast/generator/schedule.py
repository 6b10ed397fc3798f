"""Cut a transform's circuit into steps, each of which rewrites a few rows of a buffer in place."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from circuit import Node, Signal, operations
from shao_johnson import output_scale, scaled_dct

LONGEST_WHOLE = 32
"""A DCT up to this length is not cut up: it is one piece of straight-line code."""


@dataclass(frozen=True, eq=False)
class Step:
    """Reads ``inputs[i]`` from ``rows[i]``, and leaves ``outputs[i]`` there."""

    rows: list[int]
    inputs: list[Node]
    outputs: list[Node]

    def operations(self) -> list[Node]:
        return operations(self.outputs, given=self.inputs)

    def transposed(self) -> Step:
        """The same circuit with every edge reversed."""
        inputs = [Node() for _ in self.rows]
        flow = defaultdict(Signal, zip(self.outputs, map(Signal, inputs), strict=True))
        for node in reversed(self.operations()):
            for weight, operand in node.terms:
                flow[operand] += flow[node] * weight
        return Step(self.rows, inputs, [plain_node(flow[node]) for node in self.inputs])


@dataclass(frozen=True)
class Transform:
    """The forward steps take samples in order, and leave in row i a coefficient of the DCT-II.

    Its frequency is ``frequencies[i]``. A Poisson solve needs them in no particular order or scale:
    the forward steps, a product with `weights` and the inverse steps give back the samples.
    """

    forward: list[Step]
    inverse: list[Step]
    frequencies: list[int]
    weights: list[float]


def plain_node(signal: Signal) -> Node:
    if signal.node is None or signal.sign < 0:
        raise ValueError("a step must end in a node that is stored as it is")
    return signal.node


def cut_into_steps(results: list[Node], row_of: dict[Node, int]) -> list[Step]:
    """Group operations by step. `row_of` starts with the inputs' rows and gains those of all outputs."""
    members = defaultdict(list)
    stored = set(results)
    for node in operations(results):
        members[node.step].append(node)
        stored |= {operand for _, operand in node.terms if operand.step != node.step}

    steps = []
    for _, nodes in sorted(members.items()):
        inputs = list(dict.fromkeys(term for node in nodes for _, term in node.terms if term in row_of))
        outputs = [node for node in nodes if node in stored]
        rows = [row_of[node] for node in inputs]
        row_of.update(zip(outputs, rows, strict=True))
        steps.append(Step(rows, inputs, outputs))
    return steps


def as_one_step(results: list[Node], row_of: dict[Node, int]) -> list[Step]:
    """Like `cut_into_steps`. Results fill the rows as they are made, so a run of rows is soon complete."""
    outputs = [node for node in operations(results) if node in results]
    step = Step(list(row_of.values()), list(row_of), outputs)
    row_of.update(zip(outputs, step.rows, strict=True))
    return [step]


@cache
def transform(n: int) -> Transform:
    """The DCT-II of length n, and its transpose, the DCT-III."""
    row_of = {Node(): row for row in range(n)}
    spectrum = scaled_dct([Signal(node) for node in row_of])
    # A coefficient's sign is of no account: the transpose undoes it.
    results = [signal.node for signal in spectrum if signal.node]
    forward = (as_one_step if n <= LONGEST_WHOLE else cut_into_steps)(results, row_of)
    frequencies = sorted(range(n), key=lambda k: row_of[results[k]])
    # A row of the DCT-II's matrix has squared norm 2n, or 4n for the constant.
    weights = [output_scale(n, k) ** 2 / (2 * n if k else 4 * n) for k in frequencies]
    return Transform(forward, [step.transposed() for step in reversed(forward)], frequencies, weights)
