"""Agreement with the truth. Both measures are errors, because asv takes a rise for a regression."""

from collections.abc import Callable
from functools import partial

import tilephase
from tilephase import datasets, reference

from .inputs import GEOMETRIES

SCENES: dict[str, Callable[[int], datasets.Scene]] = {
    "insar": datasets.insar,
    "insar-1-look": partial(datasets.insar, looks=1, coherence=0.75),
    "radar": partial(datasets.radar, kind="plain"),
    "radar-filtered": partial(datasets.radar, kind="plain", filtered=True),
    "radar-earthquake": partial(datasets.radar, kind="earthquake"),
    "shear": partial(datasets.surface, kind="shear", noise=0.2),
    "hologram": datasets.hologram,
    "mri": partial(datasets.mri, echo_time=30),
}


class Accuracy:
    """The default call, and each geometry without repair."""

    params = (list(SCENES), ["default", *GEOMETRIES])
    param_names = ("scene", "method")

    def setup(self, name: str, method: str) -> None:
        scene = SCENES[name](256)
        assert scene.truth is not None
        if method == "default":
            phase = tilephase.unwrap(scene.wrapped, mask=scene.mask, weights=scene.coherence)
        else:
            phase = tilephase.unwrap(scene.wrapped, mask=scene.mask, repair=False, geometry=method)
        self.comparison = phase, scene.truth, scene.mask

    def track_wrong_pixels(self, name: str, method: str) -> float:
        return 100 * (1 - reference.success(*self.comparison))

    def track_rmse(self, name: str, method: str) -> float:
        return reference.rmse(*self.comparison)

    track_wrong_pixels.unit = "percent"  # type: ignore[attr-defined]
    track_rmse.unit = "radians"  # type: ignore[attr-defined]
