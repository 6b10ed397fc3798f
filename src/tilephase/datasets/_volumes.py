"""Scenes in three dimensions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._fields import phase_noise, wrap
from ._generators import _checked_noise
from ._scene import Scene

Field = NDArray[np.float64]

_CAVITIES = 4
_CAVITY_RADIUS = 0.2  # the field of view runs from −1 to 1
_CAVITY_HERTZ = 160  # at the cavity's equator; twice that at its poles
_RIPPLES = 8
_DECAY_MS = 35


def mri_volume(
    shape: tuple[int, int, int] = (48, 64, 64),
    seed: int = 0,
    *,
    echo_time: float | Sequence[float] = 20.0,
    noise: float = 0.05,
) -> Scene:
    """A gradient-echo scan of a head, with air cavities around which the phase is steep and the signal lost.

    `coherence` holds the magnitude. Outside `mask` there is only noise.

    Parameters
    ----------
    shape : (slices, rows, columns)
        The head fills any shape, so few slices are thick ones.
    seed : int
    echo_time : float or sequence of float
        In milliseconds. A sequence gives every array a first axis of echoes.
    noise : float
        Amplitude of the receiver's noise, relative to the signal at time zero.
    """
    if np.shape(shape) != (3,) or np.asarray(shape).dtype.kind not in "iu" or min(shape) < 2:
        raise ValueError(f"shape must be three whole sides of at least 2, got {shape!r}")
    times = np.asarray(echo_time, np.float64)
    if times.ndim > 1 or not times.size or not np.all(np.isfinite(times) & (times >= 0)):
        raise ValueError(f"echo_time must be one or more finite times, none negative, got {echo_time!r}")
    rng, floor = np.random.default_rng(seed), max(_checked_noise(noise), 1e-9)
    z, y, x = np.ix_(*((np.arange(side) + 0.5) * 2 / side - 1 for side in shape))
    hertz, head = _field_and_head(rng, z, y, x)
    times = times[..., None, None, None]
    coil = rng.uniform(-np.pi, np.pi) + 1.5 * (y - rng.uniform(-1, 1)) ** 2 + x * z
    truth = coil + 2 * np.pi * hertz * times / 1000

    # Spins cancel within a voxel across which their phase spreads by a cycle.
    spread = sum(slope**2 for slope in np.gradient(hertz)) * (times / 1000) ** 2
    signal = head * np.exp(-times / _DECAY_MS - 2.5 * spread)
    magnitude = np.hypot(signal + floor * rng.normal(0, 0.7, truth.shape), floor * 0.7)
    wrapped = wrap(truth + phase_noise(rng, signal / floor))
    mask = np.broadcast_to(head, truth.shape).copy()
    return Scene("mri-volume", wrapped, truth, mask, (magnitude / magnitude.max()).astype(np.float32))


def _field_and_head(
    rng: np.random.Generator, z: Field, y: Field, x: Field
) -> tuple[Field, NDArray[np.bool_]]:
    """The field in hertz: gentle ripples, and a dipole around each spherical cavity below the head."""
    head = (z / 0.8) ** 2 + (y / 0.88) ** 2 + (x / 0.75) ** 2 < 1
    hertz = np.zeros(head.shape)
    for kz, ky, kx, start in rng.normal(0, 3, (_RIPPLES, 4)):
        hertz += 6 * np.sin(kz * z + ky * y + kx * x + start)
    for bearing in rng.uniform(0, 2 * np.pi) + np.arange(_CAVITIES) * 2 * np.pi / _CAVITIES:
        up = z + rng.uniform(0.35, 0.6)
        squared = up**2 + (y - 0.62 * np.sin(bearing)) ** 2 + (x - 0.55 * np.cos(bearing)) ** 2
        head &= squared > _CAVITY_RADIUS**2
        squared = np.maximum(squared, _CAVITY_RADIUS**2)
        hertz += _CAVITY_HERTZ * (_CAVITY_RADIUS**2 / squared) ** 1.5 * (3 * up**2 / squared - 1)
    return hertz, head
