"""Draw the README's picture, which needs scikit-image: ``python docs/draw_overview.py``."""

from pathlib import Path

import numpy as np
from draw_method import panels, save
from skimage.restoration import unwrap_phase

import tilephase
from tilephase import plot
from tilephase.datasets._radar import observe

if __name__ == "__main__":
    scene, coherence = observe(256, 0, "river", filtered=False)
    assert scene.truth is not None
    land = coherence > 0.3
    figure, axes = panels(1, 3, 3.4, 3.6)
    plot.wrapped(scene.wrapped, axes[0], colorbar=False).set_title("Simulated radar, with a river")
    results = {"scikit-image": unwrap_phase(scene.wrapped), "tilephase": tilephase.unwrap(scene.wrapped)}
    for (name, phase), ax in zip(results.items(), axes[1:], strict=True):
        cycles, counts = np.unique(np.rint((phase - scene.truth)[land] / (2 * np.pi)), return_counts=True)
        plot.unwrapped(phase - 2 * np.pi * cycles[counts.argmax()], ax, colorbar=False)
        ax.images[0].set_clim(scene.truth.min() - np.pi, scene.truth.max() + np.pi)
        ax.set_title(f"{name}: {counts.max() / land.sum():.1%} of land right")
    save(figure, Path(__file__).parent / "pictures" / "overview.png")
