"""Write the module that transforms the columns of square tiles, eight columns at a time.

``forward(source, target, starts, count, side)`` and ``inverse`` work on the tiles that begin at the first
`count` of `starts`. They take pixel (y, x) from ``source[start + y * side + x]``, and leave their results
at the same place in `target`, which may be `source`. Those of `inverse` are rounded to whole steps.
"""

import re

from schedule import Step, transform
from source import LANES, for_each_lane, suite, whole_transform


def function(name: str, side: int, steps: list[Step], rounded: bool = False) -> list[str]:
    body = whole_transform(
        steps, lambda y: f"source[here + {y * side} + lane]", lambda y: f"target[here + {y * side} + lane]"
    )
    if rounded:
        body = [re.sub(r"^(target.*?) = (.*)", r"\1 = nearest_whole(\2)", line) for line in body]
    # abs() shows that no index is negative; the test for that would keep the loop from vectorizing.
    strip = [f"here = abs(starts[tile] + {LANES} * strip)", *for_each_lane(body)]
    # A loop of constant length would be unrolled by Pythran, which is slow.
    tile = suite(f"for strip in range(side // {LANES}):", strip)
    return suite(
        f"def {name}(source, target, starts, count, side):", suite("for tile in range(count):", tile)
    )


def module(side: int) -> list[str]:
    dct = transform(side)
    return [
        "import numpy as np",
        "from shared.elementary import nearest_whole",
        *function("forward", side, dct.forward),
        *function("inverse", side, dct.inverse, rounded=True),
    ]
