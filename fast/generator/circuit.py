"""Linear circuits: arithmetic on `Signal`s computes nothing, but records a graph of operations.

Sums with zero, products with 0 and ±1, and negations leave no trace in the graph.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count

serial_numbers = count(1)


@dataclass(frozen=True, eq=False)
class Node:
    """An input (no terms), a product (one) or a sum or difference (two, the first with weight 1)."""

    terms: tuple[tuple[float, Node], ...] = ()
    step: int = 0  # the nodes of a step are computed together, while their values are in registers
    serial: int = field(default_factory=lambda: next(serial_numbers))


@dataclass(frozen=True)
class Signal:
    """Plus or minus a node, or zero. An operation belongs to the latest step of its signals."""

    node: Node | None = None
    sign: int = 1
    step: int = 0

    def __neg__(self) -> Signal:
        return replace(self, sign=-self.sign)

    def __add__(self, other: Signal) -> Signal:
        if self.node is None or other.node is None:
            return other if self.node is None else self
        if self.sign < other.sign:
            return other + self
        step = max(self.step, other.step)
        return Signal(Node(((1, self.node), (self.sign * other.sign, other.node)), step), self.sign, step)

    def __sub__(self, other: Signal) -> Signal:
        return self + -other

    def __mul__(self, factor: float) -> Signal:
        if self.node is None or factor == 0:
            return Signal()
        if math.isclose(abs(factor), 1, rel_tol=1e-13):
            return self if factor > 0 else -self
        return Signal(Node(((self.sign * factor, self.node),), self.step), 1, self.step)


@dataclass(frozen=True)
class Complex:
    """A complex number made of two signals."""

    real: Signal
    imag: Signal = field(default_factory=Signal)

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, factor: float) -> Complex:
        return Complex(self.real * factor, self.imag * factor)

    def times_i(self) -> Complex:
        return Complex(-self.imag, self.real)

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)

    def in_step(self, step: int) -> Complex:
        return Complex(replace(self.real, step=step), replace(self.imag, step=step))


def operations(results: Iterable[Node], given: Iterable[Node] = ()) -> list[Node]:
    """The operations needed to get `results` from the inputs or `given` nodes, step by step."""
    known = set(given)
    needed = set()
    pending = list(results)
    while pending:
        node = pending.pop()
        if node.terms and node not in known and node not in needed:
            needed.add(node)
            pending += [operand for _, operand in node.terms]
    return sorted(needed, key=lambda node: (node.step, node.serial))
