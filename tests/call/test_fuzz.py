"""No input hangs or crashes the public calls. CI runs this against kernels with bounds checks too."""

import numpy as np
import pytest
from calls import assert_whole_cycles
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from phases import phases

from tilephase import Variant, analyze, unwrap
from tilephase._definitions.options import CRITERIA, GEOMETRIES

pytestmark = pytest.mark.filterwarnings(
    "ignore::tilephase.PhaseRangeWarning", "ignore:.*cannot affect the result"
)

SEEDS = st.integers(0, 2**32).map(np.random.default_rng)
SHAPES = st.lists(st.integers(1, 3) | st.integers(4, 40), min_size=1, max_size=2).map(tuple)
HUGE = st.sampled_from([2**31, 2**63, 10**30])
METHODS = st.fixed_dictionaries(
    {"repair": st.booleans(), "congruent": st.booleans(), "workers": st.sampled_from([None, 1, 3])},
    optional={
        "geometry": st.sampled_from(GEOMETRIES),
        "criterion": st.sampled_from(CRITERIA),
        "tile": st.integers(1, 20) | HUGE,
        "budget": st.integers(1, 30) | HUGE | st.sampled_from(["full", "half"]),
        "variant": st.builds(Variant, integrate=st.booleans(), encode=st.booleans(), pad=st.booleans()),
    },
)
ODD = st.sampled_from(
    [
        *(None, True, -1, 0, 1, 2, 10**30, 10**400, 0.5, np.nan, np.inf, 1j, "", "half", b"grid", ..., {}),
        *((), (0,), (0, 1), (-1, 0), (10**30, 0), (None, None), [[0, 1], [1, 0]], np.int8(2), np.uint64(3)),
        *(np.array(1), np.arange(2), np.eye(2), (np.arange(2), 1), (np.int8(1), np.uint64(0))),
    ]
)
OPTIONS = "mask weights period reference repair tile geometry budget axes volume_axis variant workers"


def random_bits(rng, shape, dtype):
    """Every value of the type: huge, denormal, infinite, and NaN with any payload."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    return np.frombuffer(rng.bytes(size), dtype).reshape(shape)


def check(phase, valid, **options):
    result = analyze(phase, **options)
    assert_array_equal(np.isfinite(result.phase), valid)
    assert not np.isinf(result.phase).any()
    assert not result.labels[~valid].any()
    assert (np.diff(np.bincount(result.labels.ravel())[1:]) <= 0).all()
    assert_array_equal(unwrap(phase, **options | {"workers": 1}), result.phase)
    return result.phase


@settings(max_examples=200)
@given(
    SEEDS,
    SHAPES,
    st.sampled_from(["f2", "f4", ">f4", "f8", "c8", ">c16", "u1", "i1", ">i2", "u4", "i8", "u8"]),
    st.sampled_from([None, "f2", "f4", "f8", "u1", "u8"]),
    st.sampled_from([None, 360, 5e-324, 1e-40, 1.7e308]),
    METHODS,
)
def test_any_bits(rng, shape, dtype, weight_type, period, method):
    phase = random_bits(rng, shape, dtype)
    period = {"c": None, "f": period}.get(phase.dtype.kind, period or 256)
    with np.errstate(invalid="ignore"):
        weights = None if weight_type is None else abs(random_bits(rng, shape, weight_type))
        valid = np.isfinite(phase) & (weights is None or np.isfinite(weights))
    check(phase, valid, weights=weights, period=period, **method)


@settings(max_examples=200)
@given(phases(largest=70), SEEDS, st.sampled_from([0, 0.02, 0.4, 0.9]), st.integers(1, 9), METHODS)
def test_any_mask(psi, rng, invalid, grain, method):
    height, width = psi.shape
    mask = (rng.random(psi.shape) >= invalid).repeat(grain, 0)[:height].repeat(grain, 1)[:, :width]
    result = check(psi, mask, mask=mask, weights=rng.integers(0, 3, psi.shape), **method)
    if method["congruent"] and not method.get("variant", Variant()).encode:
        radians = psi * (np.pi / 128 if psi.dtype == np.uint8 else 1)
        assert_whole_cycles((result - radians)[mask], atol=1e-9 if psi.dtype == np.float64 else 1e-4)


@settings(max_examples=300)
@given(
    st.sampled_from([(5,), (2, 2), (3, 4, 200)]),
    st.dictionaries(st.sampled_from(OPTIONS.split()), ODD, min_size=1, max_size=2),
)
def test_odd_options_work_or_are_named(shape, options):
    try:
        outcome = unwrap(np.zeros(shape), **options)
    except (TypeError, ValueError) as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert any(name in outcome for name in options)
    else:
        assert_array_equal(np.nan_to_num(outcome), np.zeros(shape))


@settings(max_examples=150)
@given(
    SEEDS,
    st.tuples(*[st.integers(1, 3) | st.integers(4, 20)] * 3),
    st.sampled_from(["f2", "f4", ">f8", "c8", "u1"]),
    st.sampled_from([None, "f4", "f8", "u1"]),
    st.sampled_from([0, 0.3, 0.9, 1]),
    METHODS,
    st.fixed_dictionaries(
        {},
        optional={
            "bridge": st.just(True),
            "reference": st.just("median"),
            "wrap_around": st.tuples(*[st.booleans()] * 3),
            "echo_times": st.just((1, 2.5, 7)),
        },
    ),
)
def test_any_volume(rng, shape, dtype, weight_type, invalid, method, options):
    if "echo_times" in options:
        shape, options = (3, *shape), options | {"echo_axis": 0}
    if options.keys() & {"echo_times", "wrap_around"}:
        method = method | {"congruent": True}
    phase, mask = random_bits(rng, shape[::-1], dtype).T, rng.random(shape) >= invalid
    with np.errstate(invalid="ignore"):
        weights = None if weight_type is None else abs(random_bits(rng, shape, weight_type))
        valid = mask & np.isfinite(phase) & (weights is None or np.isfinite(weights))
    if "echo_times" in options:  # they share their labels, which are ranked before any echo's are cleared
        assert_array_equal(
            np.isfinite(unwrap(phase, mask=mask, weights=weights, volume_axis=-3, **method, **options)), valid
        )
    else:
        check(phase, valid, mask=mask, weights=weights, volume_axis=0, **method, **options)
