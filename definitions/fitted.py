"""Every constant of repair and labels that was fitted, on generated scenes alone.

`benchmarks/fit.py` refits them. Its loss is blind to rare, gross failures, so these values are its
result moved to where the tests of accuracy hold too.

Kernels take these tuples as arguments, so a fit needs no compiling. They unpack them in this order.
"""

from typing import NamedTuple

BARREN_REACH = 4  # parcels around a square that must hold no signal, for it to count as pure noise
SPARSE = 0.15  # the share of valid pixels below which a tile is asked to keep less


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

    def among(self, valid: float) -> "Scale":
        """For an image with this share of valid pixels. Sparse samples scatter a signal's power."""
        return self._replace(chance=self.chance * min(1.0, float(valid) / SPARSE))


class Aliasing(NamedTuple):
    """Bins cannot hold steep fringes. Their sign is a mean step whose sine outweighs its cosine."""

    lean: float  # the weight of the sine
    least: float  # the excess at which narrow tiles begin to take over
    span: float  # how much more it takes for them to do so in full


class Detail(NamedTuple):
    """What to do where the twist shows more signal than the wide tile has kept."""

    explained: float  # the twist that a wide tile accounts for, over the square of the share it keeps
    least: float  # the unexplained twist at which narrow tiles begin to count
    span: float  # how much more it takes for them to count in full
    narrow: float  # their amplitude then
    swamped: float  # the density of residues beyond which there is no detail to be had


class Fill(NamedTuple):
    """The blurred phase that takes over where no tile has anything to say."""

    amplitude: float
    widening: float  # the weight of each level of the pyramid, over that of the one below
    silence: float  # the evidence below which a parcel is searched for a faint signal
    significance: float  # the power of a faint signal, over that which noise has on average
    bridging: float  # the share of its spectrum that a tile lends to a gap, if it is not filtered anyway


class Model(NamedTuple):
    """The terms of an edge's oddness. Its cost falls as exp(−oddness)."""

    flatness: float  # not a term: added to the mean step, it draws an uncertain slope toward zero
    deviation: float  # the square of the edge's difference less the slope
    abreast: float  # the same for the mean of three parallel edges, which a line crosses together
    incoherence: float  # how much the steps around the edge vary
    steepness: float  # the difference; it tempers π ± d, which makes too much of an edge near half a cycle
    constant: float


class Pricing(NamedTuple):
    model: Model
    sharpness: float  # how far a faint line stands out where there is no noise
    border: float  # sound phase goes on beyond the border, so a cut that ends there is this much longer
    bridge: float  # the trust in a bridge, against that in valid pixels with the same evidence
    firm: float  # the evidence below which sharpness fades


class Leap(NamedTuple):
    """A hop that costs as much as a few sound edges follows no line, and pays a surcharge."""

    start: float  # the cost at which the surcharge begins
    span: float  # how much more it takes for it to stop growing
    rate: float
    outward: float  # a hop to the border counts this many times, since its match lies further on


class Hopeless(NamedTuple):
    """A pixel with too little evidence does not tie two regions together."""

    evidence: float
    base: float  # with weights, the evidence counts this many times,
    gain: float  # and this many more at full weight
    certainty: float  # in a rough scene, votes must lessen the cuts' squared misfit by this many variances
    drift: float  # the variance of a lone vote, over the cube of its gap
    bending: float  # and more of it, over the square of the change of slope across the gap
    calm: float  # a scene whose rises over two parcels have less variance is smooth, however they run
    passable: float  # the evidence in the middle of a gap at which they need as much more again


class Labelling(NamedTuple):
    evidence: float  # the least for a pixel of full weight
    weakness: float  # how much more a pixel of no weight needs
    crowding: float  # the density of residues at which no evidence is left
    astray: float  # radians from the guide, beyond which a pixel speaks against those around it
    outlier: float  # radians from the guide, beyond which a pixel's own cycle is a toss-up


class Fitted(NamedTuple):
    noisiness: Noisiness
    wide: Scale
    narrow: Scale
    aliasing: Aliasing
    detail: Detail
    fill: Fill
    pricing: Pricing
    leap: Leap
    hopeless: Hopeless
    labelling: Labelling


FITTED = Fitted(
    noisiness=Noisiness(residues=12.0, twist=3.4, texture=5.5, constant=0.65),
    wide=Scale(threshold=3.6, chance=0.07),
    narrow=Scale(threshold=3.0, chance=0.07),
    aliasing=Aliasing(lean=0.62, least=0.06, span=0.05),
    detail=Detail(explained=1.6, least=0.14, span=0.11, narrow=1.3, swamped=0.5),
    fill=Fill(amplitude=0.04, widening=0.55, silence=0.14, significance=5.4, bridging=0.3),
    pricing=Pricing(
        model=Model(
            flatness=0.78, deviation=0.38, abreast=2.4, incoherence=2.75, steepness=0.55, constant=0.16
        ),
        sharpness=15000.0,
        border=60.0,
        bridge=0.07,
        firm=0.4,
    ),
    leap=Leap(start=48000.0, span=100000.0, rate=12.0, outward=1.5),
    hopeless=Hopeless(
        evidence=0.56,
        base=0.6,
        gain=3.8,
        certainty=10.0,
        drift=0.01,
        bending=0.07,
        calm=0.1,
        passable=0.38,
    ),
    labelling=Labelling(evidence=0.17, weakness=0.1, crowding=0.03, astray=1.55, outlier=2.65),
)
