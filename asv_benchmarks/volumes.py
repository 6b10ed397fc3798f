"""The complete call on volumes and on echoes."""

from typing import Any

import numpy as np

import tilephase
from tilephase import datasets

SHAPE = (64, 96, 96)
ECHO_TIMES = (4.0, 9.0, 16.0, 25.0)


class Volumes:
    params = (["clean", "noisy", "unmasked", "echoes"],)
    param_names = ("scene",)

    def setup(self, kind: str) -> None:
        times = ECHO_TIMES if kind == "echoes" else 20.0
        self.scene = datasets.mri_volume(SHAPE, echo_time=times, noise=0.4 if kind == "noisy" else 0.03)
        self.options: dict[str, Any] = {"weights": self.scene.coherence, "volume_axis": -3, "workers": 1}
        self.options["mask"] = None if kind == "unmasked" else self.scene.mask
        if kind == "echoes":
            self.options |= {"echo_axis": 0, "echo_times": ECHO_TIMES}

    def time_unwrap(self, kind: str) -> None:
        tilephase.unwrap(self.scene.wrapped, **self.options)

    def time_analyze(self, kind: str) -> None:
        tilephase.analyze(self.scene.wrapped, **self.options)

    def peakmem_unwrap(self, kind: str) -> None:
        tilephase.unwrap(self.scene.wrapped, **self.options)

    def track_percent_right(self, kind: str) -> float:
        errors = (tilephase.unwrap(self.scene.wrapped, **self.options) - self.scene.truth)[self.scene.mask]
        return float(100 * np.mean(abs(errors - np.median(errors)) < np.pi))
