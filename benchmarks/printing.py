"""Markdown tables on standard output."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Row = tuple[str, ...]


def print_table(rows: Iterable[Row]) -> None:
    """The first row is the heading. Each is printed as soon as it is measured."""
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("|---|" + "---:|" * (len(row) - 1))
    print(flush=True)


@contextmanager
def silence() -> Iterator[None]:
    """Keep SNAPHU's log, which another process writes, out of the tables."""
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w") as kept, open(os.devnull, "w") as void:
        os.dup2(void.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(kept.fileno(), 1)
