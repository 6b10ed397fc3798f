"""Invalid pixels, islands and weights, through the public calls."""

import numpy as np
import pytest
from calls import every_method, ramp, with_and_without_repair, wrap
from numpy.testing import assert_allclose, assert_array_equal
from phases import noisy_ramp, vortices
from scipy import ndimage

from tilephase import analyze, unwrap

SHAPE = (30, 34)
Y, X = np.indices(SHAPE)
RADIUS = np.hypot(Y - 14.5, X - 16.5)
MASKS = {
    "ring": (RADIUS > 7) & (RADIUS < 13),
    "slit": (X != 12) | (Y > 26),
    "holes": np.random.default_rng(0).random(SHAPE) > 0.3,
    "bridge": (abs(X - 17) > 6) | (Y == 21),
    "snake": (Y % 2 == 0) | (np.where(Y % 4 == 1, 33, 0) == X),
    "checkerboard": (Y + X) % 2 == 0,
    "one pixel": (Y == 9) & (X == 9),
}
HOLES = MASKS["holes"]
NOISY = noisy_ramp(SHAPE, np.float32)
WEIGHTS = np.random.default_rng(1).uniform(0.1, 1, SHAPE).astype(np.float32)
SIGNALLING_NAN = np.uint32(0x7F800001).view(np.float32)


def islands(mask):
    numbers, count = ndimage.label(mask)
    return [numbers == number for number in range(1, count + 1)]


@every_method
@pytest.mark.parametrize("name", MASKS)
def test_each_island_of_a_steep_ramp_is_right_and_starts_at_its_input(name, method):
    truth, mask = ramp(SHAPE, 2.3, -2.6), MASKS[name]
    expected = np.full(SHAPE, np.nan)
    for island in islands(mask):
        expected[island] = truth[island] - truth[island][0] + wrap(truth[island][0])
    assert_allclose(unwrap(wrap(truth), mask=mask, **method), expected, atol=1e-9)


@every_method
def test_each_islands_surface_starts_at_zero(method):
    surface = unwrap(NOISY, mask=HOLES, congruent=False, **method)
    assert_array_equal(np.isnan(surface), ~HOLES)
    assert {surface[island].min() for island in islands(HOLES)} == {0}


@every_method
def test_reference_moves_only_its_island(method):
    psi, mask = wrap(ramp(SHAPE)), X != 12
    free, pinned = (unwrap(psi, mask=mask, reference=pixel, **method) for pixel in (None, (25, 30)))
    assert_array_equal(pinned[:, :13], free[:, :13])
    assert_allclose(pinned[:, 13:], free[:, 13:] - free[25, 30] + psi[25, 30], atol=1e-12)


@every_method
def test_every_way_to_mark_a_pixel_invalid_gives_the_same(method):
    expected = unwrap(NOISY, mask=HOLES, **method)
    assert_array_equal(np.isnan(expected), ~HOLES)
    for phase, options in [
        *((np.where(HOLES, NOISY, bad), {}) for bad in (np.nan, np.inf, -np.inf, SIGNALLING_NAN)),
        (NOISY, {"mask": HOLES * np.uint8(255)}),
        (NOISY, {"mask": (HOLES * np.uint8(254)).view(bool)}),
        (NOISY, {"mask": np.ma.array(np.ones(SHAPE, bool), mask=~HOLES)}),
        (NOISY, {"weights": np.where(HOLES, 1, np.nan)}),
        (NOISY, {"weights": np.ma.array(np.ones(SHAPE, int), mask=~HOLES)}),
        (np.where(HOLES | (X < 9), NOISY, np.nan), {"mask": HOLES | (X >= 9)}),
    ]:
        assert_array_equal(unwrap(phase, **options, **method), expected)


@every_method
@pytest.mark.parametrize("bad", [0, -0.0, complex(np.nan, 1), complex(1, np.inf)])
def test_complex_zeros_and_non_finite_parts_are_invalid(bad, method):
    signal = np.exp(1j * NOISY)
    expected = unwrap(signal, mask=HOLES, **method)
    assert_allclose(expected, unwrap(np.angle(signal), mask=HOLES, **method), rtol=0, atol=1e-5)
    assert_array_equal(unwrap(np.where(HOLES, signal, bad), **method), expected)


@with_and_without_repair
@pytest.mark.parametrize(("phase", "period"), [(NOISY, None), ((NOISY * 600).astype(np.int16), 3770)])
def test_a_masked_array_comes_back_masked(phase, period, repair):
    masked = np.ma.array(phase, mask=~HOLES)
    result = unwrap(masked, mask=X > 0, period=period, repair=repair)
    assert_array_equal(result.mask, ~HOLES | (X == 0))
    assert_array_equal(result.data, unwrap(phase, mask=HOLES & (X > 0), period=period, repair=repair))
    assert_array_equal(masked.mask, ~HOLES)


@every_method
@pytest.mark.parametrize("junk", [-9999, 3e38, 1e-45, np.nan, -np.inf, SIGNALLING_NAN])
def test_what_an_invalid_pixel_holds_does_not_matter(junk, method):
    psi = NOISY + np.float32(4)  # away from zero, so that a filler of 0 would widen its range
    expected = analyze(psi, mask=HOLES, weights=WEIGHTS, **method)
    phase, weights = (np.where(HOLES, array, np.float32(junk)) for array in (psi, WEIGHTS))
    with np.errstate(all="raise"):
        result = analyze(phase, mask=HOLES, weights=weights, **method)
    for field in "phase", "labels", "residues", "tiles":
        assert_array_equal(getattr(result, field), getattr(expected, field))


@with_and_without_repair
def test_a_negative_weight_is_allowed_where_the_phase_is_invalid(repair):
    psi = np.where(HOLES, NOISY, np.nan)
    result = unwrap([psi, psi], weights=np.where(HOLES, WEIGHTS, -9999), repair=repair)
    assert_array_equal(result[1], unwrap(psi, weights=WEIGHTS, repair=repair))


@every_method
@pytest.mark.parametrize("congruent", [True, False])
@pytest.mark.parametrize(
    ("phase", "options"),
    [
        (NOISY * np.nan, {"weights": WEIGHTS}),
        (NOISY * 0j, {}),
        (NOISY, {"mask": X < 0}),
        (NOISY, {"weights": WEIGHTS * np.nan}),
    ],
)
def test_all_invalid_gives_all_nan(phase, options, congruent, method):
    result = analyze(phase, congruent=congruent, **options, **method)
    assert np.isnan(result.phase).all()
    assert not result.labels.any()
    assert not result.residues.any()


@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_weights_steer_the_cut(backend):
    psi = vortices(SHAPE, {(10, 10): 1, (10, 22): -1})
    weak = ((abs(X - 10.5) < 1) | (abs(X - 22.5) < 1)) & (Y >= 10)  # from each residue down to the border
    for weights, cut_between in (None, True), (np.where(weak, 1e-3, 1), False):
        steps = np.diff(unwrap(psi, weights=weights, backend=backend)[:, 16])
        assert (abs(steps).max() > np.pi) == cut_between


@pytest.mark.parametrize("scale", [2.0**-1000, 1e-3, 255, 2.0**1000])
def test_the_scale_of_weights_does_not_matter(scale):
    assert_array_equal(unwrap(NOISY, weights=WEIGHTS * np.float64(scale)), unwrap(NOISY, weights=WEIGHTS))


@pytest.mark.parametrize("weight", [0, 7, True, np.float16(0.3)])
def test_equal_weights_are_no_weights(weight):
    assert_array_equal(unwrap(NOISY, weights=np.full(SHAPE, weight)), unwrap(NOISY))


@every_method
def test_zero_weight_is_unwrapped_but_not_trusted(method):
    result = analyze(wrap(ramp(SHAPE)), weights=X < 30, **method)
    assert_allclose(result.phase, ramp(SHAPE), atol=1e-12)
    assert_array_equal(result.labels, X < 30)


@every_method
def test_labels_go_by_size_down_to_a_minimum(method):
    mask = (X != 2) & (X != 12)
    for min_region, small in (60, 3), (61, 0):
        labels = analyze(wrap(ramp(SHAPE)), mask=mask, min_region=min_region, **method).labels
        assert_array_equal(labels, np.select([X < 2, X > 12], [small, 1], 2) * mask)


@every_method
@pytest.mark.parametrize("options", [{}, {"bridge": True}, {"congruent": False}])
def test_one_image_is_unwrapped_as_in_a_stack(options, method):
    options = {"mask": HOLES, "weights": WEIGHTS, **options, **method}
    assert_array_equal(unwrap(NOISY, **options), unwrap(NOISY[None], **options)[0], strict=True)
