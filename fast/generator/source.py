"""Write steps as the Python that Pythran compiles."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from runpy import run_path
from textwrap import indent

from circuit import Node
from schedule import Step, Transform

_DEFINITIONS = run_path(str(Path(__file__).parents[2] / "definitions" / "tiled.py"))
LANES: int = _DEFINITIONS["LANES"]
BATCH_COLUMNS: int = _DEFINITIONS["BATCH_COLUMNS"]
BATCH_PITCH: int = _DEFINITIONS["BATCH_PITCH"]
PIECE_SIDE: int = _DEFINITIONS["PIECE_SIDE"]

Entry = Callable[[int], str]
"""Gives the text of the array element that holds a row."""


def literal(value: float) -> str:
    return f"np.float32({value:.9g})"


def factors(step: Step) -> list[float]:
    """The constants of a step's products, in order."""
    return [node.terms[0][0] for node in step.operations() if len(node.terms) == 1]


def statements(
    step: Step, sources: list[str], targets: list[str], constants: Iterable[str], prefix: str = "v"
) -> list[str]:
    """Straight-line code for a step, given the text of each input, output and factor.

    Loads come late and stores early, to spare registers. A value that is used once gets no name,
    because Pythran's time grows quickly with the number of variables.
    """
    nodes = step.operations()
    uses = Counter(operand for node in nodes for _, operand in node.terms)
    unread = dict(zip(step.inputs, sources, strict=True))
    destinations = dict(zip(step.outputs, targets, strict=True))
    constants = iter(constants)
    texts: dict[Node, str] = {}
    lines: list[str] = []

    def name(node: Node, expression: str) -> None:
        texts[node] = f"{prefix}{len(lines)}"
        lines.append(f"{texts[node]} = {expression}")

    def load(wanted: Iterable[Node]) -> None:
        for node in wanted:
            if node in unread:
                name(node, unread.pop(node))

    for node in nodes:
        load(operand for _, operand in node.terms)
        first = texts[node.terms[0][1]]
        if len(node.terms) == 1:
            expression = f"{next(constants)} * {first}"
        else:
            sign, second = node.terms[1]
            expression = f"{first} {'+' if sign > 0 else '-'} {texts[second]}"
        if node in destinations:
            load([step.inputs[step.outputs.index(node)]])  # in place, this store overwrites it
            lines.append(f"{destinations[node]} = {expression}")
        elif uses[node] == 1:
            texts[node] = f"({expression})"
        else:
            name(node, expression)
    return lines


def whole_transform(steps: list[Step], source: Entry, target: Entry, prefix: str = "v") -> list[str]:
    """Straight-line code for a transform that is a single step."""
    (step,) = steps
    sources, targets = [source(row) for row in step.rows], [target(row) for row in step.rows]
    return statements(step, sources, targets, map(literal, factors(step)), prefix)


def there_and_back(dct: Transform, source: Entry, gain: Entry, target: Entry) -> list[str]:
    """A transform, a product with the gains and the inverse, with no store between them."""
    forward = whole_transform(dct.forward, source, lambda row: f"c{row}")
    return forward + whole_transform(dct.inverse, lambda row: f"c{row} * {gain(row)}", target, "w")


def suite(header: str, body: list[str]) -> list[str]:
    return [header, *(indent(line, "    ") for line in body)]


def for_each_lane(body: list[str]) -> list[str]:
    return ["# omp simd", *suite(f"for lane in range({LANES}):", body)]
