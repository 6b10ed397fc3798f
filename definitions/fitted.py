"""Every constant of repair and labels that was fitted. `benchmarks/fit.py` fits them on generated scenes.

Kernels take these tuples as arguments, so a fit needs no compiling. They unpack them in this order.
"""

from typing import NamedTuple


class Noisiness(NamedTuple):
    """The share of a tile that is filtered, from 0 to 1, is this weighted sum of its statistics."""

    residues: float  # of the root of their density
    twist: float  # against: clean phase has a mean twist near 1
    texture: float  # against: the twist beyond what white noise on one slope would give
    constant: float


class Scale(NamedTuple):
    """What is kept of a tile's spectrum."""

    threshold: float  # the least power of a coefficient, in units of the tile's mean
    chance: float  # a tile that keeps no more than this share of its power is noise; twice as much is signal


class Detail(NamedTuple):
    """What to do where the twist shows more signal than the wide tile has kept."""

    explained: float  # the twist that a wide tile accounts for, over the square of the share it keeps
    least: float  # the unexplained twist at which narrow tiles begin to count
    span: float  # how much more it takes for them to count in full
    narrow: float  # their amplitude then
    raw: float  # and that of the raw phase
    swamped: float  # the density of residues beyond which there is no detail to be had


class Fill(NamedTuple):
    """The blurred phase that takes over where no tile has anything to say."""

    amplitude: float
    widening: float  # the weight of each level of the pyramid, over that of the one below


class Model(NamedTuple):
    """The terms of an edge's oddness. Its cost falls as exp(−oddness)."""

    flatness: float  # not a term: added to the mean step, it draws an uncertain slope toward zero
    deviation: float  # the square of the edge's difference less the slope
    abreast: float  # the same for the mean of three parallel edges, which a line crosses together
    incoherence: float  # how much the steps around the edge vary
    steepness: float  # the difference; it tempers π ± d, which makes too much of an edge near half a cycle
    aliasing: float  # the slope: a steep one may be aliased, so reversing it is likely
    constant: float


class Pricing(NamedTuple):
    calm: Model  # for smooth phase with sharp lines
    rough: Model  # for terrain
    calm_until: float  # the variation of the slope over a square at which the rough model begins
    rough_span: float  # how much more it takes to take over
    sharpness: float  # how far a faint line stands out where there is no noise
    border: float  # sound phase goes on beyond the border, so a cut that ends there is this much longer


class Labelling(NamedTuple):
    evidence: float  # the least for a pixel of full weight
    weakness: float  # how much more a pixel of no weight needs
    crowding: float  # the density of residues at which no evidence is left
    outlier: float  # radians from the guide, beyond which a pixel's own cycle is a toss-up


class Fitted(NamedTuple):
    noisiness: Noisiness
    wide: Scale
    narrow: Scale
    detail: Detail
    fill: Fill
    pricing: Pricing
    hopeless: float  # with less evidence, a pixel does not tie two regions together
    labelling: Labelling


FITTED = Fitted(
    noisiness=Noisiness(residues=17.8, twist=3.61, texture=9.13, constant=0.421),
    wide=Scale(threshold=5.35, chance=0.025),
    narrow=Scale(threshold=3.07, chance=0.06),
    detail=Detail(explained=0.572, least=0.0919, span=0.179, narrow=1.8, raw=0.0429, swamped=0.625),
    fill=Fill(amplitude=0.0363, widening=0.931),
    pricing=Pricing(
        calm=Model(
            flatness=0.436,
            deviation=0.2,
            abreast=2.27,
            incoherence=2.94,
            steepness=0.7,
            aliasing=0.0261,
            constant=0.688,
        ),
        rough=Model(
            flatness=0.0691,
            deviation=0.517,
            abreast=0.0088,
            incoherence=0.962,
            steepness=0.448,
            aliasing=1.29,
            constant=2.77,
        ),
        calm_until=0.515,
        rough_span=0.152,
        sharpness=1800.0,
        border=300.0,
    ),
    hopeless=0.24,
    labelling=Labelling(evidence=0.04, weakness=0.21, crowding=0.04, outlier=2.82),
)
