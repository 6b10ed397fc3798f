"""Write the module with the three passes that solve a batch of square tiles.

kernels/tiled/fused.py describes the frames. Each pass works on their first `columns` columns.
"""

import re

from schedule import transform
from source import BATCH_PITCH, LANES, for_each_lane, suite, whole_transform

STRIPS_AT_ONCE = 2  # their sums do not wait for each other; more would spill registers


def column_pass(name: str, arrays: str, body: list[str]) -> list[str]:
    # The mask shows the compiler that no column is left over for a scalar loop.
    loop = ["# omp simd", *suite(f"for x in range(columns & -{LANES}):", body)]
    return suite(f"def {name}({arrays}, columns):", loop)


def forward(side: int) -> list[str]:
    """The DCT of the columns of the divergence, and in `steepest` the largest difference in each column.

    `inner` is 0 at the edges that leave a tile, else 1. Its entry x is for the edge that ends in column x.
    """
    body = ["west = inner[x]", "east = inner[x + 1]"]
    for y in range(side):
        own = (y + 1) * BATCH_PITCH
        upright = (f"d{y}" if y < side - 1 else "") + (f"-d{y - 1}" if y else "")
        size = f"larger(abs(r{y}), abs(d{y}))"
        body += [
            f"r{y} = right[x + {own}]",
            f"d{y} = down[x + {own}]",
            f"m{y} = larger(m{y - 1}, {size})" if y else f"m0 = {size}",
            f"b{y} = {upright} + east * r{y} - west * right[x + {own - 1}]",
        ]
    body.append(f"steepest[x] = m{side - 1}")
    body += whole_transform(
        transform(side).forward, lambda y: f"b{y}", lambda y: f"fits[x + {y * BATCH_PITCH}]"
    )
    return column_pass("forward", "right, down, inner, fits, steepest", body)


def across(side: int) -> list[str]:
    """Each row of each tile times that row's matrix. It may run on to a whole number of strips."""
    entries, sums, stores = [], [], []
    for strip in range(STRIPS_AT_ONCE):
        tile, part = divmod(strip, side // LANES)
        if part == 0:
            entries += [f"e{tile}_{k} = fits[here + {tile * side + k}]" for k in range(side)]
        for k in range(side):
            entry = (k // LANES * side + part * LANES + k % LANES) * LANES
            term = f"e{tile}_{k} * matrices[matrix + {entry} + lane]"
            sums.append((k, f"s{strip}_{k % 2} {'+=' if k > 1 else '='} {term}"))
        stores.append(f"spectra[here + {strip * LANES} + lane] = s{strip}_0 + s{strip}_1")
    width = STRIPS_AT_ONCE * LANES
    body = [line for _, line in sorted(sums)] + stores
    group = [f"here = index(row * {BATCH_PITCH} + group * {width})", *entries, *for_each_lane(body)]
    row = [
        f"matrix = index(row * {side * side})",
        *suite(f"for group in range((columns + {width - 1}) // {width}):", group),
    ]
    # A loop of constant length would be unrolled by Pythran, which is slow.
    return suite("def across(fits, matrices, spectra, side, columns):", suite("for row in range(side):", row))


def inverse(side: int) -> list[str]:
    """The inverse DCT of the columns, rounded to whole steps."""
    body = whole_transform(
        transform(side).inverse,
        lambda y: f"spectra[x + {y * BATCH_PITCH}]",
        lambda y: f"fits[x + {y * BATCH_PITCH}]",
    )
    rounded = [re.sub(r"^(fits.*?) = (.*)", r"\1 = nearest_whole(\2)", line) for line in body]
    return column_pass("inverse", "spectra, fits", rounded)


def module(side: int) -> list[str]:
    return [
        "import numpy as np",
        "from shared.elementary import larger, nearest_whole",
        "from shared.scalars import index",
        *forward(side),
        *across(side),
        *inverse(side),
    ]
