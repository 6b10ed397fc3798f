"""Medians of calls that take turns, so that a change in the machine's speed touches both sides of a ratio."""

import statistics
from collections.abc import Callable, Sequence
from time import thread_time
from typing import Any

import numpy as np

Call = Callable[[], Any]

TURN_SECONDS = 0.02


def median_seconds(*calls: Call, turns: int = 5, clock: Callable[[], float] = thread_time) -> Sequence[float]:
    """After a warm-up. In each turn a call is repeated until its time is up."""
    samples: list[list[float]] = [[] for _ in calls]
    for call in calls:
        call()
    for _ in range(turns):
        for call, own in zip(calls, samples, strict=True):
            marks = [clock()]
            while marks[-1] - marks[0] < TURN_SECONDS:
                call()
                marks.append(clock())
            own.append(float(np.median(np.diff(marks))))
    return [statistics.median(own) for own in samples]
