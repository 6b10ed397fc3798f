"""Write the complex Fourier transforms of the guide's tiles. Usage: fourier_codelets.py OUTPUT.

A line of 8·parts samples takes two stages, each small enough to stay in registers. The first transforms
every part-th sample, eight at a time, and turns the results by the twiddle factors. The second transforms
across the parts. Frequencies are left in whatever order that gives, since a gain does not care.

Eight lines go at once, one in each SIMD lane. A row of `work` is 8 real values and then 8 imaginary ones.
"""

import sys
from math import sqrt
from pathlib import Path
from textwrap import indent

PARTS = (2, 4)
ROW = 16

Pair = tuple[str, str]
"""The texts of a real part and an imaginary one."""


class Body:
    """Straight-line code on complex values."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def name(self, real: str, imag: str) -> Pair:
        names = f"r{len(self.lines)}", f"i{len(self.lines)}"
        self.store(names, (real, imag))
        return names

    def store(self, target: Pair, value: Pair, operator: str = "=") -> None:
        self.lines += [f"{place} {operator} {part}" for place, part in zip(target, value, strict=True)]

    def transform(self, samples: list[Pair]) -> list[Pair]:
        """The DFT of up to 8 samples, by halving."""
        count = len(samples)
        if count == 1:
            return samples
        low, high = [], []
        for k, ((a, b), (c, d)) in enumerate(
            zip(*map(self.transform, (samples[::2], samples[1::2])), strict=True)
        ):
            eighths = 8 * k // count
            if eighths % 2:
                half = f"np.float32({sqrt(0.5):.9g})"
                c, d = self.name(f"{half} * ({c} + {d})", f"{half} * ({d} - {c})")
            if eighths < 2:
                low.append(self.name(f"{a} + {c}", f"{b} + {d}"))
                high.append(self.name(f"{a} - {c}", f"{b} - {d}"))
            else:  # a quarter turn more costs nothing
                low.append(self.name(f"{a} + {d}", f"{b} - {c}"))
                high.append(self.name(f"{a} - {d}", f"{b} + {c}"))
        return low + high

    def invert(self, spectrum: list[Pair]) -> list[Pair]:
        """The inverse, unscaled, is the transform with real and imaginary parts exchanged."""
        return [(b, a) for a, b in self.transform([(b, a) for a, b in spectrum])]

    def for_each_lane(self) -> list[str]:
        return ["# omp simd", *suite("for lane in range(8):", self.lines)]


def suite(header: str, body: list[str]) -> list[str]:
    return [header, *(indent(line, "    ") for line in body)]


def row(place: str) -> Pair:
    return f"work[{place} + lane]", f"work[{place} + 8 + lane]"


def sample(n: int) -> Pair:
    """The line's samples lie in two halves, each with `step` from one of a part to the next."""
    place = f"{'first' if n < 4 else 'second'} + {n % 4} * step + lane"
    return f"line[{place}]", f"line[{place} + gap]"


def outer_stage(name: str, extra: str, window: str, body: Body) -> list[str]:
    """`table` has 24 entries for each part: the window, and the cosines and sines of the twiddles."""
    # abs() shows that no index is negative; the test for that would keep the loop from vectorizing.
    starts = [
        "first = abs(layout[0] + part * layout[2])",
        "second = abs(layout[1] + part * layout[2])",
        f"at = abs(start + part * {ROW})",
        "entry = abs(24 * part)",
        *(f"w{n} = {window}table[entry + {n}]" for n in range(8)),
        *(f"c{k} = table[entry + {8 + k}]" for k in range(1, 8)),
        *(f"s{k} = table[entry + {16 + k}]" for k in range(1, 8)),
    ]
    steps = ["step = abs(parts * layout[2])", "gap = abs(layout[3])", f"pitch = abs(parts * {ROW})"]
    loop = suite("for part in range(parts):", starts + body.for_each_lane())
    return suite(f"def {name}(line, layout, work, start, parts, table{extra}):", steps + loop)


def spread() -> list[str]:
    """Window and first stage. `layout` is each half's start, the step, and the gap to imaginary parts."""
    body = Body()
    samples = [body.name(*(f"w{n} * {part}" for part in sample(n))) for n in range(8)]
    for k, (a, b) in enumerate(body.transform(samples)):
        turned = (f"c{k} * {a} + s{k} * {b}", f"c{k} * {b} - s{k} * {a}") if k else (a, b)
        body.store(row(f"at + {k} * pitch"), turned)
    return outer_stage("spread", "", "", body)


def gather() -> list[str]:
    """The way back from `spread`: add the windowed samples, times `factor`, to the line."""
    body = Body()
    spectrum = []
    for k in range(8):
        a, b = body.name(*row(f"at + {k} * pitch"))
        spectrum.append(body.name(f"c{k} * {a} - s{k} * {b}", f"c{k} * {b} + s{k} * {a}") if k else (a, b))
    for n, (a, b) in enumerate(body.invert(spectrum)):
        body.store(sample(n), (f"w{n} * {a}", f"w{n} * {b}"), "+=")
    return outer_stage("gather", ", factor", "factor * ", body)


def inner_stage(kind: str, parts: int) -> list[str]:
    """In place on `count` groups of rows.

    "sift" goes forward, keeps the power above `level` and comes back. It adds that power to ``work[:8]``.
    """
    body = Body()
    rows = [row(f"at + {ROW * part}") for part in range(parts)]
    values = [body.name(*place) for place in rows]
    if kind != "backward":
        values = body.transform(values)
    if kind == "sift":
        for k, (a, b) in enumerate(values):
            body.lines += [
                f"p{k} = {a} * {a} + {b} * {b}",
                f"t{k} = p{k} if p{k} > level else level",
                f"e{k} = t{k} - level",
                f"g{k}: np.float32 = e{k} / t{k}",
            ]
            values[k] = body.name(f"g{k} * {a}", f"g{k} * {b}")
        body.lines.append(f"work[lane] += {' + '.join(f'e{k}' for k in range(parts))}")
    if kind != "forward":
        values = body.invert(values)
    for place, value in zip(rows, values, strict=True):
        body.store(place, value)
    loop = suite(
        "for group in range(count):", [f"at = abs(start + group * {ROW * parts})", *body.for_each_lane()]
    )
    return suite(f"def {kind}_{parts}(work, start, count{', level' * (kind == 'sift')}):", loop)


def module() -> str:
    inner = [line for kind in ("forward", "backward", "sift") for n in PARTS for line in inner_stage(kind, n)]
    header = ["# Generated by fast/generator/fourier_codelets.py.", "import numpy as np"]
    return "\n".join([*header, *spread(), *gather(), *inner, ""])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(module(), encoding="utf-8")
