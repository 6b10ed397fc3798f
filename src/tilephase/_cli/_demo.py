"""``tilephase demo``: unwrap a generated interferogram whose true phase is known."""

import timeit
from argparse import Namespace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from .. import datasets
from .._unwrap import analyze, unwrap
from ..fast._runtime.build import INSTRUCTION_SET
from ..io._staging import staging
from ..reference import success
from ._messages import explain, say, show
from ._plot import draw_middle, stage_plot

SIDE = 512
REPEATS = 3
PICTURE = Path("tilephase-demo.png")


def run(arguments: Namespace) -> int:
    scene = datasets.insar(SIDE)
    assert scene.truth is not None
    result = analyze(scene.wrapped, weights=scene.coherence)
    residues = np.count_nonzero(result.residues)
    show(f"A noisy {SIDE} x {SIDE} interferogram with {residues} residues, on {INSTRUCTION_SET} kernels:")
    for label, repair in ("with repair", True), ("without repair", False):
        call = partial(unwrap, scene.wrapped, weights=scene.coherence, repair=repair)
        share = success(call(), scene.truth)
        seconds = min(timeit.repeat(call, number=1, repeat=REPEATS))
        show(f"  {label:<15}{1e3 * seconds:7.1f} ms   success {share:7.2%}")
    show(f"Success is the share of pixels within half a cycle of the truth; times are the best of {REPEATS}.")
    if not find_spec("matplotlib"):
        show('For a picture too: pip install "tilephase[plot]"')
        return 0
    try:
        with staging(overwrite=True) as outputs:
            draw_middle(stage_plot(outputs, PICTURE), scene.wrapped, result, 0, None)
    except OSError as error:
        say(f"warning: no picture: {explain(error)}")
    else:
        show(f"Wrote {PICTURE}")
    return 0
