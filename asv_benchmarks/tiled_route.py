"""The report's route on the kinds of input that its users hold. `unwrap.WithoutRepair` has the geometries."""

import numpy as np
from scipy import ndimage

import tilephase
from tilephase import datasets

SHAPES = {"60x100": (60, 100), "1024": (1024, 1024)}


class KindsOfInput:
    params = (list(SHAPES), ["float32", "complex64"], ["none", "lakes", "ragged"])
    param_names = ("size", "dtype", "mask")

    def setup(self, size: str, dtype: str, mask: str) -> None:
        scene = datasets.insar(SHAPES[size])
        assert scene.coherence is not None
        self.phase = scene.wrapped if dtype == "float32" else np.exp(1j * scene.wrapped).astype(dtype)
        quality = ndimage.gaussian_filter(scene.coherence, 12) if mask == "lakes" else scene.coherence
        self.mask = None if mask == "none" else quality > np.quantile(quality, 0.2)

    def time_unwrap(self, size: str, dtype: str, mask: str) -> None:
        tilephase.unwrap(self.phase, mask=self.mask, repair=False, workers=1)
