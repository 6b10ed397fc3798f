"""Write the three passes of a solve along a short side, each as straight-line code.

kernels/tiled/strips.py describes the layouts. A pass that changes the layout transposes as it stores: the
processor then shuffles and adds at the same time.
"""

import re

from schedule import transform
from source import LANES, for_each_lane, suite, there_and_back, whole_transform

SIDES = (8, 16, 32)


def transposed(array: str, row: int) -> str:
    """Where a row of a strip goes in the other layout, whose strips are `pitch` apart."""
    return f"{array}[there + {row // LANES} * pitch + {LANES} * lane + {row % LANES}]"


def keep_together(body: list[str]) -> list[str]:
    """Multiply the first of each eight transposed stores by a 1 that the compiler cannot foresee.

    If the first few look alike, GCC parts them from the others and stores them all lane by lane.
    """
    return [re.sub(r"(\* lane \+ 0\]) = (.*)", r"\1 = one * (\2)", line) for line in body]


def codelet(name: str, arrays: str, numbers: list[str], body: list[str]) -> list[str]:
    """Runs `body` on one strip of each tile. `source` and `target` are layouts that begin at it."""
    # abs() shows that no index is negative; the test for that would keep the loop from vectorizing.
    preamble = [f"{number} = abs({number})" for number in numbers]
    if "pitch" in numbers:
        preamble.append("one = np.float32(min(pitch, 1))")
    starts = ["here = abs(source[0] + tile * source[1])", "there = abs(target[0] + tile * target[1])"]
    loop = suite("for tile in range(tiles):", starts + for_each_lane(keep_together(body)))
    return suite(f"def {name}({arrays}, source, target, tiles, {', '.join(numbers)}):", preamble + loop)


def down(side: int) -> list[str]:
    body = whole_transform(
        transform(side).forward, lambda y: f"rhs[here + {y} * width + lane]", lambda y: transposed("rows", y)
    )
    return codelet(f"down_{side}", "rhs, rows", ["width", "pitch"], body)


def across(side: int) -> list[str]:
    body = there_and_back(
        transform(side),
        lambda x: f"rows[here + {x * LANES} + lane]",
        lambda x: f"gains[first_gain + {x * LANES} + lane]",
        lambda x: transposed("columns", x),
    )
    return codelet(f"across_{side}", "rows, columns, gains", ["first_gain", "pitch"], body)


def up(side: int) -> list[str]:
    body = whole_transform(
        transform(side).inverse,
        lambda y: f"columns[here + {y * LANES} + lane]",
        lambda y: f"solution[there + {y} * width + lane]",
    )
    return codelet(f"up_{side}", "columns, solution", ["width"], body)


def module() -> list[str]:
    return ["import numpy as np", *(line for side in SIDES for line in down(side) + across(side) + up(side))]
