"""The warning about units. Any warning that a test does not expect fails it."""

import numpy as np
import pytest
from calls import CYCLE, assert_whole_cycles, ramp, wrap
from numpy.testing import assert_allclose

from tilephase import PhaseRangeWarning, analyze, io, unwrap

TRUTH = ramp((60, 70), 0.2, 0.3)
WRAPPED = wrap(TRUTH)
NOISE = np.random.default_rng(0).normal(size=TRUTH.shape)


@pytest.mark.parametrize("call", [unwrap, analyze])
@pytest.mark.parametrize("period", [360, 4096, 1, 2, 0.0074])
def test_another_unit_warns_once_at_the_callers_line_unless_it_is_declared(period, call):
    phase = np.stack([0 * WRAPPED, WRAPPED, WRAPPED]) * period / CYCLE
    with pytest.warns(PhaseRangeWarning, match="pass period=") as caught:
        call(phase, mask=TRUTH < 25)
    assert [warning.filename for warning in caught] == [__file__]
    assert_allclose(unwrap(phase, period=period)[1], TRUTH, atol=1e-9)


def test_a_wrong_period_warns():
    with pytest.warns(PhaseRangeWarning, match="spans only"):
        unwrap(np.degrees(WRAPPED), period=4096)


def test_unwrapped_phase_is_wrapped_again():
    with pytest.warns(PhaseRangeWarning, match="spans 5.17 cycles"):
        result = unwrap(TRUTH + 100)
    assert_allclose(result, TRUTH + wrap(100))


@pytest.mark.parametrize(
    "phase",
    [
        0 * TRUTH,
        0 * TRUTH + 1000,
        TRUTH / 1e4,
        NOISE / 100,
        np.sin(TRUTH) / 10,
        (TRUTH > 15) + NOISE / 100,
        WRAPPED + 10 * CYCLE,
        WRAPPED.astype(np.float16),
        np.exp(1j * WRAPPED / 100),
    ],
    ids=["zero", "constant", "tilt", "noise", "ripple", "step", "offset", "rounded", "complex"],
)
def test_honest_phase_is_silent(phase):
    assert_whole_cycles(unwrap(phase) - (np.angle(phase) if phase.dtype.kind == "c" else phase), atol=1e-5)


def test_a_scanners_tiny_range_warns(real_data):
    phase = io.read(real_data / "files/romeo/Phase.nii")
    with pytest.warns(PhaseRangeWarning, match="spans only"):
        unwrap(phase, axes=(0, 1))


@pytest.mark.parametrize("shape", [(16, 16), (60, 70), (700, 600)])
@pytest.mark.parametrize("slopes", [(0.3, 0.11), (0.21, 0), (0, 0.23)])
@pytest.mark.parametrize("noise", [0, 0.2])
def test_phase_that_wraps_every_half_cycle_warns(shape, slopes, noise):
    truth = ramp(shape, *slopes) + noise * np.random.default_rng(0).normal(size=shape)
    for phase in np.arctan(np.tan(truth)), truth % np.pi:
        with pytest.warns(PhaseRangeWarning, match="arctan2"):
            unwrap(phase, mask=truth < 60)


def test_the_advice_on_half_cycles_gives_the_phase():
    result = unwrap(np.arctan(np.tan(TRUTH)), period=np.pi) / 2
    assert_allclose(result, TRUTH, atol=1e-9)


@pytest.mark.parametrize(
    "shape",
    [
        TRUTH,
        np.sin(TRUTH),
        NOISE,
        (TRUTH > 15) + NOISE / 100,
        np.where(TRUTH > 15, np.nan, TRUTH),
        NOISE.round().clip(-1, 1),
    ],
    ids=["tilt", "ripple", "noise", "step", "masked", "levels"],
)
def test_honest_phase_that_spans_half_a_cycle_is_silent(shape):
    phase = 3.1 * (shape - np.nanmin(shape)) / (np.nanmax(shape) - np.nanmin(shape))
    assert_allclose(unwrap(phase), phase, atol=1e-12)
