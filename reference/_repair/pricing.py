"""What it costs to add a cycle to each wrapped difference, or to remove one. Not in the report.

If a difference is Gaussian about the local slope, and deviates from it by d, then a cycle more or less
costs π ± d, up to a factor. The factor says how far the edge can be trusted, and comes from one of two
models, mixed according to how much the slope varies within the edge's block. Their constants were
fitted on generated scenes.
"""

import numpy as np
from scipy import ndimage

from .._tiled.differences import Floats, Phase, differences, radians
from .smoothing import HALO, Flags, Phasors, blocks, window_means

SCALE = 2048  # costs are whole numbers
HIGHEST = 32767
CALM, ROUGH = 0.45, 0.65  # the variation of the slope at which the rough model starts and takes over
SIGNS = np.array([1, -1])  # the last axis of a cost: adding a cycle, removing one


def local_mean(steps: Phasors, side: int) -> Phasors:
    """The mean of the live steps in a square. A nearly empty square counts as incoherent."""
    square = np.ones((side, side))
    live = ndimage.convolve((steps != 0) * 1.0, square, mode="constant")
    mean: Phasors = ndimage.convolve(steps, square, mode="constant") / np.maximum(live, side**2 / 3)
    return mean[..., None]


def piecewise_smooth(steps: Phasors, difference: Floats, axis: int) -> tuple[Floats, Floats]:
    """Trust and deviation where the phase is smooth but for sharp lines: anything odd is cheap to cut."""
    near, wide = local_mean(steps, 3), local_mean(steps, 5)
    slope = np.angle(wide + 0.6)
    deviation = difference - slope
    # A line also shows in the two parallel edges beside this one, and three are less noisy than one.
    abreast = np.angle(ndimage.convolve1d(steps, np.ones(3), axis, mode="constant"))[..., None] - slope
    oddness = 0.55 * deviation**2 + 0.5 * abreast**2 + 0.6 * SIGNS * difference
    return abs(near) ** 3 * abs(wide) ** 4 * np.exp(-oddness), deviation


def rough(steps: Phasors, difference: Floats) -> tuple[Floats, Floats]:
    """Trust and deviation on rough terrain: a steep slope may be aliased, so reversing it is cheap."""
    mean = local_mean(steps, 7)
    slope = np.angle(mean + 0.05)
    deviation = difference - slope
    oddness = 0.4 * deviation**2 + SIGNS * (0.45 * deviation - 0.7 * slope)
    return 0.07 * abs(mean) ** 0.5 * np.exp(-oddness), deviation


def roughness(z: Phasors) -> Floats:
    """The share of the rough model at each pixel, from 0 to 1."""
    shares, padded = np.zeros((*z.shape, 1)), np.pad(z, HALO)
    for block, window in blocks(z.shape):
        means = window_means(padded[window])
        shares[block] = np.interp(1 - abs(means.right * means.down) ** 0.5, [CALM, ROUGH], [0, 1])
    return shares


def edge_costs(guide: Phase, valid: Flags, weights: Floats) -> Floats:
    """Costs (2, H, W, 2): rightward or downward, from each pixel, of a cycle more or less. NaN if dead."""
    z = valid * np.exp(1j * radians(guide))
    share = roughness(z)
    costs = np.empty((2, *z.shape, 2))
    for axis, observed in enumerate(differences(guide)):
        # Rightward edges lie along the image's axis 1, and side by side along its axis 0.
        margin = [(0, axis), (0, 1 - axis)]
        start, end = (np.s_[:-1], np.s_[1:]) if axis else (np.s_[:, :-1], np.s_[:, 1:])
        steps, difference = np.pad(z[end] * z[start].conj(), margin), np.pad(observed, margin)[..., None]
        weight = np.pad(np.minimum(weights[start], weights[end]), margin)[..., None]
        models = (1 - share, piecewise_smooth(steps, difference, axis)), (share, rough(steps, difference))
        cost = sum(
            part * (weight * trust + 1e-4) * np.maximum(np.pi + SIGNS * deviation, 0)
            for part, (trust, deviation) in models
        )
        whole = np.minimum(np.floor(SCALE * cost + 1.5), HIGHEST)
        costs[axis] = np.where(steps[..., None] != 0, whole, np.nan)
    return costs
