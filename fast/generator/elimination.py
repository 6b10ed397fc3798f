"""Write the steps of Gaussian elimination at one pixel; kernels/masked/elimination.py describes them.

Each works on one vector of lanes, which begins at `at` in the first field of a record. It gathers
all that a pixel needs from its neighbours' records, so that every field is stored only once.
"""

from source import BATCH_COLUMNS, PIECE_SIDE, for_each_lane, suite

TILES = BATCH_COLUMNS // PIECE_SIDE
GAPS = range(1, PIECE_SIDE + 1)
FIELDS = {name: number * TILES for number, name in enumerate([*GAPS, "VALUE", "LAST", "INVERSE"])}
RECORD = len(FIELDS) * TILES


def field(pixel: int, name: int | str) -> str:
    """Of the pixel that is this many further on. A gap names the link that spans it."""
    return f"system[first + {(PIECE_SIDE + pixel) * RECORD + FIELDS[name]} + lane]"


def step(name: str, numbers: str, body: list[str]) -> list[str]:
    start = f"first = index(at - {PIECE_SIDE * RECORD})"
    return suite(f"def {name}(system, at{numbers}):", [start, *for_each_lane(body)])


def eliminate() -> list[str]:
    """`number` names the pixel, and `has_next` is 0 at the end of a row."""
    backs = GAPS[::-1]  # the newest result is needed last
    body = [f"inside = {field(0, 'LAST')}"]
    body += [f"s{back} = {field(-back, back)} * {field(-back, 'INVERSE')}" for back in backs]
    given = {
        1: [f"has_next * inside * {field(1, 'LAST')}"],
        PIECE_SIDE: [f"inside * {field(PIECE_SIDE, 'LAST')}"],
    }
    for gap in GAPS:
        passed = [f"s{back} * {field(-back, back + gap)}" for back in backs if back + gap <= PIECE_SIDE]
        body.append(f"u{gap} = {' + '.join(given.get(gap, []) + passed)}")
    shares = [f"s{back} * {field(-back, 'VALUE')}" for back in backs]
    return step(
        "eliminate_pixel",
        ", number, has_next",
        [
            *body,
            f"value = {' + '.join([field(0, 'VALUE'), *shares])}",
            "pivot = ((u1 + u2) + (u3 + u4)) + ((u5 + u6) + (u7 + u8))",
            "inverse = np.float32(np.float32(1) / (pivot + np.float32(1e-30)))",
            "last = np.float32(0) if pivot > np.float32(0) else inside",
            *(f"{field(0, gap)} = u{gap}" for gap in GAPS),
            f"{field(0, 'VALUE')} = value",
            f"{field(0, 'INVERSE')} = inverse if pivot > np.float32(0) else np.float32(0)",
            f"{field(0, 'LAST')} = number * last",
        ],
    )


def substitute() -> list[str]:
    value, last = (
        " + ".join(f"{field(0, gap)} * {field(gap, name)}" for gap in GAPS[::-1])
        for name in ("VALUE", "LAST")
    )
    body = [
        f"value = {field(0, 'INVERSE')} * (-{field(0, 'VALUE')} + {value})",
        f"last = {field(0, 'LAST')} + {field(0, 'INVERSE')} * ({last})",
        f"{field(0, 'VALUE')} = value",
        f"{field(0, 'LAST')} = last",
    ]
    return step("substitute_pixel", "", body)


def module() -> list[str]:
    return [
        "import numpy as np",
        "from shared.scalars import index",
        f"RECORD = {RECORD}",
        *(f"{name} = {FIELDS[name]}" for name in ("VALUE", "LAST")),
        *eliminate(),
        *substitute(),
    ]
