from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture
def scene():
    """A clean interferogram whose first pixel has a negative angle, and a mask with a hole."""
    y, x = np.mgrid[:48, :60]
    truth = -1 + 0.31 * x + 0.17 * y + 9 * np.exp(-((x - 30) ** 2 + (y - 25) ** 2) / 150)
    magnitude = (2 + np.sin(x * y)).astype(np.float32)
    return SimpleNamespace(
        truth=truth + 2 * np.pi,
        wrapped=np.angle(np.exp(1j * truth)).astype(np.float32),
        magnitude=magnitude,
        igram=(magnitude * np.exp(1j * truth)).astype(np.complex64),
        coherence=(0.8 + 0.002 * x).astype(np.float32),
        valid=(abs(x - 45) > 4) | (abs(y - 12) > 5),
    )


@pytest.fixture
def by_blocks(monkeypatch):
    """Call it, and from then on no image fits in memory and blocks are small."""
    pytest.importorskip("dask")
    from dataclasses import replace

    from tilephase.compat import _interferogram

    stream, counts = _interferogram.stream, []

    def in_small_blocks(phase, out, settings, **options):
        counts.append(stream(phase, out, replace(settings, block=24), **options).blocks)

    def begin():
        monkeypatch.setattr(_interferogram, "fits_in_memory", lambda *arguments: False)
        monkeypatch.setattr(_interferogram, "stream", in_small_blocks)
        return counts

    return begin
