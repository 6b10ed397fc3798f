"""One generator for each kind of scene."""

import functools
import operator
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage

from .._extras import require
from ._fields import Field, Shape, complex_noise, coordinates, phase_noise, swell, turbulence, wrap
from ._scene import Scene


def insar(shape: int | Shape = 256, seed: int = 0, *, looks: int = 5, coherence: float = 0.65) -> Scene:
    """A radar interferogram: ground motion and atmospheric delay, decorrelated in patches.

    The motion has the same fringe rate at every size. With the defaults, about 2.4% of cells are residues.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    looks : int
        Independent samples averaged into each pixel; more looks give less noise.
    coherence : float
        Mean coherence, from 0 to 1.
    """
    if not (looks >= 1 and 0 <= coherence <= 1):
        raise ValueError(f"looks must be at least 1 and coherence from 0 to 1, got {looks} and {coherence}")
    rng, shape = np.random.default_rng(seed), _checked_shape(shape)
    truth = 14 * swell(rng, shape, spacing=64)
    truth += 2 * turbulence(rng, shape, exponent=2.8)
    gamma = (float(coherence) + 0.18 * turbulence(rng, shape, exponent=2.6)).clip(0.05, 0.97)
    # Given the power received over all looks, the multilook product is a constant plus Gaussian noise.
    power = rng.standard_gamma(looks, shape, dtype=np.float32)
    error = phase_noise(rng, gamma * np.sqrt(power / (1 - gamma**2)))
    return Scene("insar", wrap(truth + error), truth, coherence=gamma)


def surface(shape: int | Shape = 256, seed: int = 0, *, kind: str = "peaks", noise: float = 0.0) -> Scene:
    """An analytic surface with Gaussian phase noise. Slopes stay below half a cycle a pixel at any size.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    kind : {"peaks", "zernike", "ramp", "shear"}
        Hills and hollows, optical aberrations, a tilted plane, or two planes torn apart along a row.
        The tear is a true discontinuity of several cycles.
    noise : float
        Standard deviation in radians.
    """
    if kind not in _SURFACES:
        raise ValueError(f"kind must be one of {', '.join(_SURFACES)}, got {kind!r}")
    rng = np.random.default_rng(seed)
    truth = _SURFACES[kind](rng, _checked_shape(shape))
    return Scene(f"surface-{kind}", wrap(rng.normal(truth, _checked_noise(noise))), truth)


def photograph(shape: int | Shape = 256, seed: int = 0, *, cycles: float = 2.5, noise: float = 0.0) -> Scene:
    """Brightness read as phase, so that sharp edges are jumps of more than half a cycle.

    Every scene is a crop of one picture, the portrait of Grace Hopper that ships with Matplotlib
    (the ``plot`` extra), turned and resampled to the shape.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    cycles : float
        Phase difference between black and white.
    noise : float
        Standard deviation of Gaussian phase noise, in radians.
    """
    rng, shape = np.random.default_rng(seed), _checked_shape(shape)
    picture = np.rot90(_portrait(), int(rng.integers(4)))
    step = rng.uniform(0.6, 1.0) * min(np.divide(picture.shape, shape))
    corner = rng.random(2) * (picture.shape - step * np.array(shape))
    picture = ndimage.gaussian_filter(picture, step / 2)  # against aliasing
    brightness = ndimage.affine_transform(picture, step * np.eye(2), corner, shape, order=1, mode="nearest")
    truth = 2 * np.pi * cycles * brightness
    return Scene("photograph", wrap(rng.normal(truth, _checked_noise(noise))), truth)


def hologram(shape: int | Shape = 256, seed: int = 0, *, noise: float = 0.3) -> Scene:
    """Rounded cells on a curved wavefront, as digital holographic microscopy sees them.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    noise : float
        Amplitude of the speckle, relative to the beam where no cell dims it.
    """
    rng, shape = np.random.default_rng(seed), _checked_shape(shape)
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    delay = np.zeros(shape)
    for _ in range(3 + min(rows.size * columns.size // 12_000, 9)):
        radius = rng.uniform(0.08, 0.2) * min(shape)
        y, x = rng.random(2) * shape
        squared = ((rows - y) / radius) ** 2 + ((columns - x) / (radius * rng.uniform(0.7, 1.4))) ** 2
        delay += rng.uniform(0.15, 0.4) * radius * np.sqrt((1 - squared).clip(0))
    truth = delay * (1 + 0.1 * swell(rng, shape, spacing=6)) + 0.2 * _zernike(rng, shape)
    # Steep edges scatter light out of the aperture.
    beam = 1 / (1 + ndimage.gaussian_gradient_magnitude(delay, 1.0) ** 2)
    grains = swell(rng, shape, spacing=2) + 1j * swell(rng, shape, spacing=2)
    return Scene("hologram", wrap(truth + np.angle(beam + _checked_noise(noise) * grains)), truth)


def mri(shape: int | Shape = 128, seed: int = 0, *, echo_time: float = 20.0, noise: float = 0.1) -> Scene:
    """A masked gradient-echo slice: steep phase near air cavities, and pure noise outside the head.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    echo_time : float
        In milliseconds. Later echoes have more fringes and less signal.
    noise : float
        Amplitude of the receiver's noise, relative to the signal at time zero.
    """
    rng, shape = np.random.default_rng(seed), _checked_shape(shape)
    y, x = coordinates(shape)
    head = np.hypot(y, x) < 0.88 + 0.03 * swell(rng, shape, spacing=max(min(shape) / 10, 1))
    hertz = 15 * swell(rng, shape, spacing=40) + 3 * turbulence(rng, shape, exponent=2.4)
    for bearing in rng.uniform(0, 2 * np.pi, 3):
        distance = np.hypot(y - 0.9 * np.sin(bearing), x - 0.9 * np.cos(bearing))
        hertz += rng.choice([-220, 220]) / (1 + (distance / 0.16) ** 2) ** 1.5
    truth = 2 * np.pi * hertz * echo_time / 1000
    signal_to_noise = head * np.exp(-echo_time / 30) / max(_checked_noise(noise), 1e-9)
    return Scene("mri", wrap(truth + phase_noise(rng, signal_to_noise)), truth, mask=head)


def phantom(shape: int | Shape = 128, seed: int = 0, *, noise: float = 0.005) -> Scene:
    """An unmasked MRI slice of a flask. Its sharp rim rings: the phase around it flips from pixel to pixel.

    `truth` is NaN outside the flask.

    Parameters
    ----------
    shape : int or (int, int)
    seed : int
    noise : float
        Amplitude of the receiver's noise, relative to the signal. Above about 0.03 it drowns the ringing.
    """
    rng, shape, finer = np.random.default_rng(seed), _checked_shape(shape), 4
    fine = finer * shape[0], finer * shape[1]
    y, x = (axis / rng.uniform(0.65, 0.85) for axis in coordinates(fine))
    flask, bubble = np.hypot(y, x) < 1, np.exp(2j * np.pi * rng.random())
    steep = rng.choice([-0.23, 0.23]) * min(shape) / (1 + (abs(x + 1j * y - bubble) / 0.33) ** 2) ** 1.5
    truth = 2 * swell(rng, fine, spacing=60 * finer) + steep
    acquired = np.ix_(*(fft.ifftshift(np.arange(side) - side // 2) for side in shape))
    signal = fft.ifft2(fft.fft2(flask * np.exp(1j * truth))[acquired]) / finer**2
    wrapped = np.angle(signal + _checked_noise(noise) * complex_noise(rng, shape)).astype(np.float32)
    return Scene("phantom", wrapped, np.where(flask, truth, np.nan)[::finer, ::finer].copy())


def _peaks(rng: np.random.Generator, shape: Shape) -> Field:
    y, x = coordinates(shape)
    relief = np.zeros(shape)
    for sign in (1, -1) * 3:
        (row, column), width = rng.uniform(-0.7, 0.7, 2), rng.uniform(0.2, 0.45)
        relief += sign * np.exp(-(((y - row) / width) ** 2)) * np.exp(-(((x - column) / width) ** 2))
    return _with_slope(relief, 1.0)


def _zernike(rng: np.random.Generator, shape: Shape) -> Field:
    y, x = coordinates(shape)
    r2 = x**2 + y**2
    defocus, astigmatism, coma, spherical = 2 * r2 - 1, x**2 - y**2, (3 * r2 - 2) * x, 6 * r2 * (r2 - 1) + 1
    a, b, c = rng.standard_normal(3)
    return _with_slope(defocus + 0.7 * a * astigmatism + 0.3 * b * coma + 0.05 * c * spherical, 1.8)


def _ramp(rng: np.random.Generator, shape: Shape) -> Field:
    down, right = rng.uniform(0.3, 1.5, 2) * rng.choice([-1, 1], 2)
    plane: Field = np.add.outer(down * np.arange(shape[0]), right * np.arange(shape[1]))
    return plane


def _shear(rng: np.random.Generator, shape: Shape) -> Field:
    side = np.where(np.arange(shape[0]) < rng.uniform(0.35, 0.65) * shape[0], 1.0, -1.0)
    return np.outer(side, rng.uniform(0.04, 0.1) * np.arange(shape[1]))


_SURFACES: dict[str, Callable[[np.random.Generator, Shape], Field]] = {
    "peaks": _peaks,
    "zernike": _zernike,
    "ramp": _ramp,
    "shear": _shear,
}


def _with_slope(field: Field, slope: float) -> Field:
    """Scale a field so that its largest difference between neighbours is `slope` radians."""
    steepest = max(np.abs(np.diff(field, axis=axis)).max(initial=0.0) for axis in (0, 1))
    return field * (slope / steepest) if steepest > 1e-9 else field


@functools.cache
def _portrait() -> Field:
    """Brightness from 0 to 1."""
    path = require("matplotlib.cbook", "plot").get_sample_data("grace_hopper.jpg", asfileobj=False)
    colours = require("matplotlib.image", "plot").imread(path)
    brightness: Field = colours.mean(axis=2) / 255
    return brightness


def _checked_shape(shape: int | Shape) -> Shape:
    try:
        sides = [operator.index(side) for side in (shape if isinstance(shape, tuple | list) else [shape] * 2)]
    except TypeError:
        raise TypeError(f"shape must be an integer or a pair of integers, got {shape!r}") from None
    if len(sides) != 2 or min(sides) < 1:
        raise ValueError(f"shape must be one or two positive sides, got {shape!r}")
    return sides[0], sides[1]


def _checked_noise(noise: float) -> float:
    if not 0 <= noise < np.inf:
        raise ValueError(f"noise must be finite and not negative, got {noise}")
    return noise
