"""Write the module that transforms the columns of one square tile, eight at a time.

``forward(source, target, at, side)`` and ``inverse`` take pixel (y, x) from ``source[at + y * side + x]``,
and leave their results at the same place in `target`, which may be `source`.
"""

from schedule import Step, transform
from source import LANES, for_each_lane, suite, whole_transform


def function(name: str, side: int, steps: list[Step]) -> list[str]:
    body = whole_transform(
        steps, lambda y: f"source[here + {y * side} + lane]", lambda y: f"target[here + {y * side} + lane]"
    )
    # abs() shows that no index is negative; the test for that would keep the loop from vectorizing.
    strip = [f"here = abs(at + {LANES} * strip)", *for_each_lane(body)]
    # A loop of constant length would be unrolled by Pythran, which is slow.
    return suite(
        f"def {name}(source, target, at, side):", suite(f"for strip in range(side // {LANES}):", strip)
    )


def module(side: int) -> list[str]:
    dct = transform(side)
    return [
        "import numpy as np",
        *function("forward", side, dct.forward),
        *function("inverse", side, dct.inverse),
    ]
